"""Log entries as the review queue shows them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from failures.models import Failure
from outage_log.choices import Verdict
from outage_log.models import LoggedOutage, Rule
from outage_log.models.entry import NOT_IN_SERVICE
from outage_log.models.rule import Rulebook
from outage_log.suggestions import suggested_items, suggested_verdict
from population.counting.belonging import ended_by_failures, is_outside
from population.counting.facts import Stay
from population.models import Installation
from population.placement import installation_that_names, installations_by_unit
from population.unit_names import UnitName, name_at


@dataclass(frozen=True)
class Row:
    entry: LoggedOutage
    # The unit's name on that date.
    unit_name: UnitName
    # For a waiting entry: what its words suggest, and the rules that fit it but disagree.
    verdict: Verdict | None = None
    form2: str = ""
    disagreeing: Sequence[Rule] = ()
    # Why it cannot enter the rate, if it is a forced outage or may yet be one.
    warning: str = ""

    @property
    def place(self) -> str:
        """A row has room for one name. A station alone would not tell the reviewer which of its units is meant."""
        return str(self.unit_name) if self.unit_name.user_id else self.unit_name.identity


def rows_of(entries: Sequence[LoggedOutage]) -> list[Row]:
    reviewing = {entry.unit.utility_id for entry in entries if entry.verdict is None}
    books = {utility_id: Rulebook.of(utility_id) for utility_id in reviewing}
    stays = _stays(list({entry.unit_id for entry in entries}))
    rows = []
    for entry, installation in zip(entries, installation_that_names(entries), strict=True):
        name = _unit_name(entry, installation)
        may_count = entry.verdict == Verdict.FORCED or (entry.verdict is None and not entry.planned)
        outside = may_count and is_outside(entry.start, stays[entry.unit_id])
        warning = NOT_IN_SERVICE.format(when=entry.start) if outside else ""
        if entry.verdict is None:
            book = books[entry.unit.utility_id]
            disagreeing = () if book.deciding(entry) else book.fitting(entry)
            form2 = _in_words(suggested_items(entry))
            rows.append(Row(entry, name, suggested_verdict(entry), form2, disagreeing, warning))
        else:
            rows.append(Row(entry, name, warning=warning))
    return rows


def _unit_name(entry: LoggedOutage, installation: Installation | None) -> UnitName:
    """Only the owner and the pool's staff see the log, so the place is never hidden."""
    if installation is None:
        return name_at(entry.unit, None, None)
    return name_at(entry.unit, installation.station, installation.user_id)


def _stays(unit_ids: Sequence[int]) -> dict[int, list[Stay]]:
    """Return each unit's periods of service, as any scrapping has ended them."""
    endings = defaultdict(list)
    for failure in Failure.objects.live().filter(unit__in=unit_ids).exclude(disposition=None):
        if failure.ends_service and (fact := failure.fact()):
            endings[failure.unit_id].append(fact)
    installations = installations_by_unit(unit_ids)
    stays = {}
    for unit_id in unit_ids:
        dated = [stay for installation in installations[unit_id] if (stay := installation.fact())]
        stays[unit_id] = ended_by_failures(dated, endings[unit_id])
    return stays


def _in_words(items: dict[str, Any]) -> str:
    types = ((Failure.layout[name].value_type, value) for name, value in items.items())
    return " · ".join(value_type.show_rounded(value_type.write(value)) for value_type, value in types)
