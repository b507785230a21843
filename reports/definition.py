"""What every report declares, whatever it is made from. `catalogue` lists the reports.

There are two kinds: `ledger_report` selects service and failures, and `utility_report` is about all of one utility.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, TypeVar

from django import forms

from participants.models import User
from reports.render import RENDERERS, Renderer
from reports.result import Report

NOT_FOR_MAKERS = "This report belongs to the utilities."

Form = TypeVar("Form", bound=forms.Form)


@dataclass(frozen=True)
class Definition(ABC, Generic[Form]):
    """A report that the page, the `report` command and the API can all run."""

    name: str
    title: str
    _: KW_ONLY
    defaults: Mapping[str, str] = field(default_factory=dict)
    # Extra parameters of this report. They are added to the page, the command and the API.
    options: Mapping[str, forms.Field] = field(default_factory=dict)
    # False for a report on the owners' private records.
    for_makers: bool = True
    # The route of the report's page, if it has one of its own.
    page: str = ""
    # The file formats that this report lays out in its own way.
    renderers: Mapping[str, Renderer] = field(default_factory=dict)

    @abstractmethod
    def form(self, user: User, given: Mapping[str, Any]) -> Form:
        """Return the form of the report's parameters, bound to the given ones and the defaults."""

    @abstractmethod
    def run(self, form: Form, *, on_paper: bool = False) -> Report:
        """Run the report. The form must be valid. A long report may be shortened if it is `on_paper`."""

    def is_open_to(self, user: User) -> bool:
        return self.for_makers or not user.at_maker

    def renderer(self, file_format: str) -> Renderer:
        return self.renderers.get(file_format) or RENDERERS[file_format]
