import json
from typing import Any

from reports.result import Report, Row


def render(report: Report) -> bytes:
    return encode(document(report))


def encode(content: Any) -> bytes:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def document(report: Report) -> dict[str, Any]:
    table = report.body.table
    return {
        "report": report.name,
        "title": report.title,
        "date": report.made.isoformat(),
        "synthetic": report.synthetic,
        "parameters": {parameter.key: parameter.value for parameter in report.parameters},
        "rows": [_nested(row) for row in table.rows],
        "total": table.total and _nested(table.total),
        "left_out": [_nested(row) for row in report.left_out.rows],
        "summary": report.body.summary,
        "warnings": [str(warning) for warning in report.warnings],
        **{part.key: [_nested(row) for row in part.table.rows] for part in report.body.further},
        **{key: value() if callable(value) else value for key, value in report.body.extra.items()},
    }


def _nested(row: Row) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in row.values.items():
        outer, dot, inner = key.partition(".")
        if dot:
            nested[outer] = {**nested.get(outer, {}), inner: value}
        else:
            nested[key] = value
    return nested
