"""The subcommands of `calc`. Each module has HELP, add_arguments(parser) and run(options) -> Answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reports.warnings import ReportWarning

NAMES = ("limit", "compare", "life", "spares", "ageing", "hazard", "ranking", "dga")


@dataclass(frozen=True)
class Answer:
    """The result of a calculation: `document` for `--format json`, and `text` for the terminal."""

    document: dict[str, Any]
    text: str
    warnings: Sequence[ReportWarning | str] = ()
