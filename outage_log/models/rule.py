from collections.abc import Iterable
from typing import Any, ClassVar

from django.db import models
from django.urls import reverse

from outage_log.choices import Verdict, word_for
from outage_log.suggestions import is_planned
from records.versioned.models import UtilityRecord
from tabular.words import tidy

# The items of an entry that hold the log's own words.
WORDS = ("kind", "component", "cause", "action", "details")


class Rule(UtilityRecord):
    """A utility's standing verdict for the entries that contain certain words. All its conditions must hold."""

    noun: ClassVar[str] = "rule"

    kind = models.CharField("Outage type contains", max_length=200, blank=True)
    component = models.CharField("Component contains", max_length=200, blank=True)
    cause = models.CharField("Cause contains", max_length=200, blank=True)
    action = models.CharField("Action taken contains", max_length=200, blank=True)
    details = models.CharField("Details contain", max_length=200, blank=True)
    verdict = models.PositiveSmallIntegerField("Verdict", choices=Verdict)

    objects: ClassVar[Any]

    def __str__(self) -> str:
        return " and ".join(f"{name} contains “{text}”" for name, text in self.conditions.items())

    def get_absolute_url(self) -> str:
        return reverse("log_rules")

    @property
    def conditions(self) -> dict[str, str]:
        return {name: text for name in WORDS if (text := tidy(getattr(self, name)))}

    @property
    def where(self) -> models.Q:
        """The entries that it fits, for a query."""
        return models.Q(**{f"{name}__icontains": text for name, text in self.conditions.items()})

    def twin(self) -> "Rule | None":
        """Return the utility's other rule that says the same."""
        others = Rule.objects.live().filter(utility=self.utility_id, verdict=self.verdict).exclude(pk=self.pk)
        return next((rule for rule in others if str(rule).casefold() == str(self).casefold()), None)

    def conflicts(self) -> dict[str, str]:
        return {"verdict": "You already have this rule."} if self.twin() else {}


class Rulebook:
    """One utility's rules, ready to be tried on many entries."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.tests = [(rule, [(name, text.casefold()) for name, text in rule.conditions.items()]) for rule in rules]

    @classmethod
    def of(cls, utility_id: int) -> "Rulebook":
        return cls(Rule.objects.live().filter(utility=utility_id).order_by("pk"))

    def fitting(self, entry: Any) -> list[Rule]:
        """Return the rules that fit. One for planned outages never fits "Unplanned", which contains its word."""
        return [
            rule
            for rule, tests in self.tests
            if all(text in getattr(entry, name).casefold() for name, text in tests)
            and (is_planned(entry.kind) or not is_planned(rule.kind))
        ]

    def deciding(self, entry: Any) -> Rule | None:
        """Return the oldest rule that fits the entry. Rules that disagree decide nothing.

        Two reasons for "not a failure" do not disagree: the rate is the same with either.
        """
        fitting = self.fitting(entry)
        return fitting[0] if len({word_for(rule.verdict) for rule in fitting}) == 1 else None
