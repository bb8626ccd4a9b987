"""The footfall chart: a row for each foot, filled while it is down."""

from itertools import pairwise

import bpy

# Set by eye.
_MOST_ROWS = 12
_ROW_HEIGHT = 0.62  # of a usual row
_LABEL_WIDTH = 0.14  # of the chart
_CELLS = 36  # across the chart; a stretch of under half a cell is not drawn
_WIDEST_SPLIT = 0.999


def draw_chart(layout: bpy.types.UILayout, contacts: dict[str, list[list[float]]], first: float, last: float) -> None:
    column = layout.column(align=True)
    column.scale_y = _ROW_HEIGHT
    for foot, spans in list(contacts.items())[:_MOST_ROWS]:
        row = column.split(factor=_LABEL_WIDTH, align=True)
        row.label(text=foot, translate=False)
        edges = {min(max(edge, first), last) for span in spans for edge in span}
        for start, end in pairwise(sorted(edges | {first, last})):
            if (end - start) * _CELLS > 0.5 * (last - first):
                is_down = any(down <= (start + end) / 2 <= up for down, up in spans)
                row = row.split(factor=min((end - start) / (last - start), _WIDEST_SPLIT), align=True)
                row.progress(factor=float(is_down), text=" ")
    if len(contacts) > _MOST_ROWS:
        layout.label(text=f"and {len(contacts) - _MOST_ROWS} more feet")
