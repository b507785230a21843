"""A report about all of one utility as it stands today, such as the risk list. It has no period and no filter."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from django import forms

from core.digits import level_text
from core.fields import ConfidenceField
from core.snapshot import read_snapshot
from participants.models import Organisation, User
from reports.definition import Definition
from reports.forms import SELECTING_PARAMETERS, StrictCheckboxInput, organisation_field
from reports.result import Report


@dataclass(frozen=True)
class UtilityDefinition(Definition["UtilityForm"]):
    # Called with the user and the utility, and then `on_paper` and each of `options` by name.
    build: Callable[..., Report]
    _: KW_ONLY
    # The report's name, as a message opens with it.
    subject: str
    # True if the pool's staff may leave the utility out. `build` then gets None, which means all of them.
    spans_pool: bool = False
    # The confidence of its limits in percent, if it gives any. A request for another level is refused.
    confidence: float | None = None
    for_makers: bool = False

    def form(self, user: User, given: Mapping[str, Any]) -> "UtilityForm":
        return UtilityForm(self, user, {**self.defaults, **given})

    def run(self, form: "UtilityForm", *, on_paper: bool = False) -> Report:
        options = {name: form.cleaned_data[name] for name in self.options}
        with read_snapshot():
            return self.build(form.user, form.cleaned_data["utility"], on_paper=on_paper, **options)


class UtilityForm(forms.Form):
    """Takes a utility and the report's own options."""

    # Scripts pass one confidence to every report, so a report without limits takes it too.
    confidence = ConfidenceField(label="Confidence (%)", required=False)

    def __init__(self, definition: UtilityDefinition, user: User, data: Mapping[str, Any]) -> None:
        super().__init__(data, label_suffix="")
        self.definition = definition
        self.user = user
        self.utilities = Organisation.objects.visible_to(user).utilities()
        self.fields["utility"] = organisation_field("Utility", self.utilities)
        self.fields |= copy.deepcopy(dict(definition.options))

    def clean_confidence(self) -> float:
        fixed = self.definition.confidence
        if fixed and self.cleaned_data["confidence"] != fixed:
            self.add_error(None, f"{self.definition.subject} gives its limits at {level_text(fixed / 100)}.")
        return self.cleaned_data["confidence"]

    def clean_utility(self) -> Organisation | None:
        if named := self.cleaned_data["utility"]:
            return named
        if self.definition.spans_pool:
            return self.user.organisation if self.user.at_utility else None
        if len(self.utilities) == 1:
            return self.utilities[0]
        subject = self.definition.subject
        self.add_error(None, f"{subject} is for one utility. Name it with --org, or with `utility` in a URL.")
        return None

    def clean(self) -> dict[str, Any]:
        """Refuse a period or a filter. Ignoring it would give a plausible answer to another question."""
        refusal = f"{self.definition.subject} does not take this. It holds all of a utility’s units, as of today."
        for name in filter(self._is_given, SELECTING_PARAMETERS):
            # `add_error` takes only the names of fields.
            self.errors[name] = self.error_class([refusal])
        return self.cleaned_data

    def _is_given(self, name: str) -> bool:
        if name.startswith("include_"):
            return StrictCheckboxInput().value_from_datadict(self.data, None, name)
        return bool(str(self.data.get(name) or "").strip())
