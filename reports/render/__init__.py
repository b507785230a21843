"""A report as a file. Each renderer loads its library only when it is used."""

from dataclasses import dataclass
from importlib import import_module

from reports.result import Report


@dataclass(frozen=True)
class Renderer:
    module: str
    content_type: str
    binary: bool = False

    def __call__(self, report: Report) -> bytes:
        return import_module(f"{__name__}.{self.module}").render(report)


RENDERERS = {
    "table": Renderer("terminal", "text/plain; charset=utf-8"),
    "json": Renderer("as_json", "application/json"),
    "csv": Renderer("as_csv", "text/csv; charset=utf-8"),
    "xlsx": Renderer("workbook", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", binary=True),
    "pdf": Renderer("pdf", "application/pdf", binary=True),
}
