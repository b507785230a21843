"""A report as a file. Each renderer loads its library only when it is used."""

from dataclasses import dataclass
from importlib import import_module

from reports.result import Report


@dataclass(frozen=True)
class Renderer:
    # The full name of a module that has a function `render`.
    module: str
    content_type: str
    binary: bool = False

    def __call__(self, report: Report) -> bytes:
        return import_module(self.module).render(report)


XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
RENDERERS = {
    "table": Renderer("reports.render.terminal", "text/plain; charset=utf-8"),
    "json": Renderer("reports.render.as_json", "application/json"),
    "csv": Renderer("reports.render.as_csv", "text/csv; charset=utf-8"),
    "xlsx": Renderer("reports.render.workbook", XLSX, binary=True),
    "pdf": Renderer("reports.render.pdf", "application/pdf", binary=True),
}
