"""Add a chart that the spreadsheet program draws itself, so that a reader can restyle it or paste it elsewhere."""

from typing import Any

from reports.charts import INK, PALE, SHADES
from reports.result import Format, Plot, Table

# In pixels.
WIDTH = 860
HEIGHT = 340
STACK_HEIGHT = 22
PATTERNS = {"///": "light_upward_diagonal", "...": "percent_10", "xxx": "outlined_diamond"}
FONT = {"size": 9, "bold": False, "color": INK}


def native_chart(book: Any, sheet: Any, plot: Plot, table: Table, top: int) -> tuple[Any, int]:
    """Return a chart of the table whose headings are on line `top`, and the chart's height in pixels."""
    keys = [column.key for column in table.columns]
    first = top + 1
    last = top + len(table.rows)

    def series(key: str) -> dict[str, Any]:
        place = keys.index(key)
        return {
            "name": [sheet.name, top, place],
            "categories": [sheet.name, first, 0, last, 0],
            "values": [sheet.name, first, place, last, place],
        }

    chart = book.add_chart({"type": "bar", "subtype": "stacked"} if plot.stacked else {"type": "column"})
    for key, (colour, hatch) in zip(plot.bars, SHADES if plot.stacked else [(PALE, "")], strict=False):
        pattern = {"pattern": PATTERNS.get(hatch), "fg_color": INK, "bg_color": colour}
        fill = {"pattern": pattern} if hatch else {"fill": {"color": colour}}
        chart.add_series(series(key) | fill | {"border": {"color": INK, "width": 0.5}, "gap": 55})
    if plot.marks:
        marks = book.add_chart({"type": "line"})
        marker = {"type": "diamond", "size": 7, "fill": {"color": INK}, "border": {"color": INK}}
        for key in plot.marks:
            marks.add_series(series(key) | {"line": {"none": True}, "marker": marker})
        chart.combine(marks)

    is_rate = table.columns[keys.index(plot.bars[0])].format is Format.PERCENT
    values = {
        "name": plot.axis.removesuffix(" (%)"),
        "name_font": FONT,
        "num_font": FONT,
        "num_format": "0.0#%" if is_rate else "General",
        "min": 0,
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": {"color": "#e1e6eb"}},
    }
    groups = {"name_font": FONT, "num_font": FONT, "reverse": plot.stacked}
    groups |= {"interval_unit": 1, "crossing": "max"} if plot.stacked else {"name": table.columns[0].heading}
    chart.set_x_axis(values if plot.stacked else groups)
    chart.set_y_axis(groups if plot.stacked else values)
    height = 130 + STACK_HEIGHT * len(table.rows) if plot.stacked else HEIGHT
    chart.set_title({"none": True})
    chart.set_legend({"position": "bottom", "font": FONT})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": WIDTH, "height": height})
    return chart, height
