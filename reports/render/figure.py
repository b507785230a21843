"""Drawing a chart, the same way for a page, a workbook and a PDF."""

import io
import threading
import warnings

import matplotlib
from matplotlib.figure import Figure

from reports.charts import INK
from reports.result import Chart

WIDE, NARROW, PAPER = 10.0, 4.2, 7.0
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
# Matplotlib's settings are global, and the server has threads.
_lock = threading.Lock()


def draw(chart: Chart, width: float, file_format: str) -> bytes:
    out = io.BytesIO()
    with _lock, matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width, chart.height), layout="constrained")
        axes = figure.subplots()
        chart.draw(axes)
        if labels := axes.get_legend_handles_labels()[1]:
            across = max(1, int(width / (0.5 + 0.065 * max(map(len, labels)))))
            figure.legend(loc="outside upper right", ncols=across, frameon=False, columnspacing=1.2)
        figure.savefig(out, format=file_format, dpi=200, metadata={"Date": None} if file_format == "svg" else None)
    return out.getvalue()
