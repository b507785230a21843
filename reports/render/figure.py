"""Drawing a chart, the same way for a page, a workbook and a PDF."""

import io
import re
import threading
import warnings

import matplotlib
from matplotlib.figure import Figure

from core.fingerprint import call_once
from reports.charts import INK
from reports.render import fonts
from reports.result import Chart

WIDE = 10.0
NARROW = 4.2
PAPER = 7.0
SIZES = {"narrow": NARROW, "medium": PAPER, "wide": WIDE}
STYLE = {
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": "#7b8794",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e1e6eb",
    "hatch.linewidth": 0.5,
    "svg.hashsalt": "c57117",
}
MISSING_GLYPH = r"Glyph (\d+) .*missing"
# Matplotlib's settings are global, and the server has threads.
_lock = threading.Lock()


def draw(chart: Chart, width: float, file_format: str) -> bytes:
    """Draw a chart, unless one with the same data is still in memory."""
    return call_once(_draw_in_any_font, chart, width, file_format)


def _draw_in_any_font(chart: Chart, width: float, file_format: str) -> bytes:
    """If our font lacks some of the chart's characters, draw it again with the system's fonts too."""
    with _lock, warnings.catch_warnings(record=True) as raised:
        warnings.filterwarnings("always", MISSING_GLYPH)
        picture = _draw(chart, width, file_format, [])
        missing = "".join(
            chr(int(match[1])) for warning in raised if (match := re.match(MISSING_GLYPH, str(warning.message)))
        )
        families = fonts.chart_families(missing)
        return _draw(chart, width, file_format, families) if families else picture


def _draw(chart: Chart, width: float, file_format: str, families: list[str]) -> bytes:
    out = io.BytesIO()
    with matplotlib.rc_context(STYLE | {"font.family": ["DejaVu Sans", *families]}):  # type: ignore[arg-type]
        figure = Figure(figsize=(width, chart.height), layout="constrained")
        axes = figure.subplots()
        chart.draw(axes)
        if labels := axes.get_legend_handles_labels()[1]:
            across = max(1, int(width / (0.5 + 0.065 * max(map(len, labels)))))
            figure.legend(loc="outside upper right", ncols=across, frameon=False, columnspacing=1.2)
        figure.savefig(out, format=file_format, dpi=200, metadata={"Date": None} if file_format == "svg" else None)
    return out.getvalue()
