"""The footfall chart as SVG."""

import re
from xml.sax.saxutils import escape

from .report import GaitReport

# In pixels, set by eye.
_LEFT = 50
_RIGHT = 20
_WIDTH = 900
_TOP = 52
_BOTTOM = 24
_ROW = 20
_BAR = 15
_FONT = 12
_LETTER = 7  # about the width of one
_TITLE_BASELINE = 18
_FOOT_GAP = 8  # between a foot's name and its row
_FOOT_BASELINE = 13  # below the top of the row
_STRIDE_TOP = _TOP - 22
_GAIT_GAP = 3  # between a stride's line and its gait's name
_GAIT_BASELINE = _TOP - 10
_FRAME_BASELINE = 14  # below the last row

_LEFT_COLOUR = "#2a6fbb"
_RIGHT_COLOUR = "#d1495b"


def footfall_svg(report: GaitReport, title: str) -> str:
    first, last = report.frames
    bottom = _TOP + _ROW * len(report.contacts)

    def x(frame: float) -> float:
        return round(_LEFT + _WIDTH * (min(max(frame, first), last) - first) / max(last - first, 1e-9), 1)

    size = f'width="{_LEFT + _WIDTH + _RIGHT}" height="{bottom + _BOTTOM}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="{_FONT}">',
        '<rect width="100%" height="100%" fill="white"/>',
        _text(_LEFT, _TITLE_BASELINE, title),
    ]
    for row, (foot, spans) in enumerate(report.contacts.items()):
        top = _TOP + _ROW * row
        colour = _LEFT_COLOUR if foot.startswith("L") else _RIGHT_COLOUR
        parts.append(_text(_LEFT - _FOOT_GAP, top + _FOOT_BASELINE, foot, "end"))
        for down, up in spans:
            parts.append(
                f'<rect x="{x(down)}" y="{top}" width="{x(up) - x(down):.1f}" height="{_BAR}" fill="{colour}"/>'
            )
    labelled_to = 0.0
    for stride in report.strides:
        left = x(stride.start)
        parts.append(f'<path d="M{left} {_STRIDE_TOP}V{bottom}" stroke="#999"/>')
        if left > labelled_to:
            parts.append(_text(left + _GAIT_GAP, _GAIT_BASELINE, stride.gait))
            labelled_to = left + _LETTER * len(stride.gait)
    parts.append(_text(_LEFT, bottom + _FRAME_BASELINE, f"frame {first:g}"))
    parts.append(_text(_LEFT + _WIDTH, bottom + _FRAME_BASELINE, f"{last:g}", "end"))
    return "\n".join([*parts, "</svg>\n"])


def _text(left: float, top: float, words: str, anchor: str = "start") -> str:
    plain = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", words)  # XML has no way to write these
    return f'<text x="{left}" y="{top}" text-anchor="{anchor}">{escape(plain)}</text>'
