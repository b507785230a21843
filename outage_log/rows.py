"""Log entries as the review queue shows them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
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
from population.placement import installation_on_date, installations_by_unit


@dataclass(frozen=True)
class Row:
    entry: LoggedOutage
    # The unit's station and user ID on that date, or else its maker and serial.
    place: str
    # For a waiting entry: what its words suggest, and the rules that fit it but disagree.
    verdict: Verdict | None = None
    form2: str = ""
    disagreeing: Sequence[Rule] = ()
    # Why it cannot enter the rate, if it is a forced outage or may yet be one.
    warning: str = ""


def rows_of(entries: Sequence[LoggedOutage]) -> list[Row]:
    books = {pk: Rulebook.of(pk) for pk in {each.unit.utility_id for each in entries if each.verdict is None}}
    installations = installations_by_unit(list({each.unit_id for each in entries}))
    rows, stays = [], _stays({each.unit_id: installations[each.unit_id] for each in entries})
    for entry, at in zip(entries, installation_on_date(entries), strict=True):
        at = at or _undated(installations[entry.unit_id])
        place = (f"{at.station} {at.user_id}".strip() if at and at.user_id else "") or str(entry.unit)
        may_count = entry.verdict == Verdict.FORCED or (entry.verdict is None and not entry.planned)
        outside = may_count and is_outside(entry.start, stays[entry.unit_id])
        warning = NOT_IN_SERVICE.format(when=entry.start) if outside else ""
        if entry.verdict is None:
            book = books[entry.unit.utility_id]
            disagreeing = () if book.deciding(entry) else book.fitting(entry)
            form2 = _in_words(suggested_items(entry))
            rows.append(Row(entry, place, suggested_verdict(entry), form2, disagreeing, warning))
        else:
            rows.append(Row(entry, place, warning=warning))
    return rows


def _undated(installations: Sequence[Installation]) -> Installation | None:
    """Return a unit's installation that has no date. No day belongs to it, but it still names the unit."""
    return next((each for each in installations if not each.in_service), None)


def _stays(installations: Mapping[int, Sequence[Installation]]) -> dict[int, list[Stay]]:
    """Return each unit's periods of service, as any scrapping has ended them."""
    unit_ids, endings = list(installations), defaultdict(list)
    for failure in Failure.objects.live().filter(unit__in=unit_ids).exclude(disposition=None):
        if failure.ends_service and (fact := failure.fact()):
            endings[failure.unit_id].append(fact)
    return {
        pk: ended_by_failures(filter(None, (each.fact() for each in installations[pk])), endings[pk]) for pk in unit_ids
    }


def _in_words(items: dict[str, Any]) -> str:
    types = ((Failure.layout[name].value_type, value) for name, value in items.items())
    return " · ".join(value_type.show_rounded(value_type.write(value)) for value_type, value in types)
