"""The footfall chart as SVG."""

import re
from xml.sax.saxutils import escape

from ..settings import Values

_LEFT, _WIDTH, _TOP, _ROW = 50, 900, 52, 20


def footfall_svg(table: Values, title: str) -> str:
    """From the table that an analysis returns."""
    first, last = table["frames"]
    bottom = _TOP + _ROW * len(table["contacts"])

    def x(frame: float) -> float:
        return round(_LEFT + _WIDTH * (min(max(frame, first), last) - first) / max(last - first, 1e-9), 1)

    def text(left: float, top: float, words: str, anchor: str = "start") -> str:
        plain = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", words)  # XML has no way to write these
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}">{escape(plain)}</text>'

    parts = ['<rect width="100%" height="100%" fill="white"/>', text(_LEFT, 18, title)]
    for row, (foot, spans) in enumerate(table["contacts"].items()):
        top, colour = _TOP + _ROW * row, "#2a6fbb" if foot.startswith("L") else "#d1495b"
        parts.append(text(_LEFT - 8, top + 13, foot, "end"))
        parts += [
            f'<rect x="{x(a)}" y="{top}" width="{x(b) - x(a):.1f}" height="{_ROW - 5}" fill="{colour}"/>'
            for a, b in spans
        ]
    labelled = -1e9
    for stride in table["strides"]:
        parts.append(f'<path d="M{x(stride["start"])} {_TOP - 22}V{bottom}" stroke="#999"/>')
        if x(stride["start"]) > labelled:
            parts.append(text(x(stride["start"]) + 3, _TOP - 10, stride["gait"]))
            labelled = x(stride["start"]) + 7 * len(stride["gait"])
    parts += [text(_LEFT, bottom + 14, f"frame {first:g}"), text(_LEFT + _WIDTH, bottom + 14, f"{last:g}", "end")]
    size = f'width="{_LEFT + _WIDTH + 20}" height="{bottom + 24}"'
    return "\n".join(
        [f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">', *parts, "</svg>\n"]
    )
