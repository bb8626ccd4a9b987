"""The footfall chart: a row for each foot, filled while it is down."""

from typing import Any

_MOST_ROWS = 12
_CELLS = 36


def draw_chart(layout: Any, contacts: dict[str, list[list[float]]], first: float, last: float) -> None:
    column = layout.column(align=True)
    column.scale_y = 0.62
    for foot, spans in list(contacts.items())[:_MOST_ROWS]:
        split = column.split(factor=0.14, align=True)
        split.label(text=foot, translate=False)
        edges = sorted({first, last, *(min(max(edge, first), last) for span in spans for edge in span)})
        row = split
        for start, end in zip(edges, edges[1:], strict=False):
            if (end - start) * _CELLS > 0.5 * (last - first):
                row = row.split(factor=min((end - start) / (last - start), 0.999), align=True)
                row.progress(factor=float(any(low <= (start + end) / 2 <= high for low, high in spans)), text=" ")
    if len(contacts) > _MOST_ROWS:
        layout.label(text=f"and {len(contacts) - _MOST_ROWS} more feet")
