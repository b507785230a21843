"""Log entries as the review queue shows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from failures.models import Failure
from outage_log.choices import Verdict
from outage_log.models import LoggedOutage, Rule
from outage_log.models.rule import Rulebook
from outage_log.suggestions import suggested_items, suggested_verdict
from population.placement import installation_on_date


@dataclass(frozen=True)
class Row:
    entry: LoggedOutage
    # The unit's station and user ID on that date, or else its maker and serial.
    place: str
    # For a waiting entry: what its words suggest, and the rules that fit it but disagree.
    verdict: Verdict | None = None
    form2: str = ""
    disagreeing: Sequence[Rule] = ()


def rows_of(entries: Sequence[LoggedOutage]) -> list[Row]:
    books = {pk: Rulebook.of(pk) for pk in {each.unit.utility_id for each in entries if each.verdict is None}}
    rows = []
    for entry, at in zip(entries, installation_on_date(entries), strict=True):
        place = (f"{at.station} {at.user_id}".strip() if at and at.user_id else "") or str(entry.unit)
        if entry.verdict is None:
            book = books[entry.unit.utility_id]
            disagreeing = () if book.deciding(entry) else book.fitting(entry)
            rows.append(Row(entry, place, suggested_verdict(entry), _in_words(suggested_items(entry)), disagreeing))
        else:
            rows.append(Row(entry, place))
    return rows


def _in_words(items: dict[str, Any]) -> str:
    types = ((Failure.layout[name].value_type, value) for name, value in items.items())
    return " · ".join(value_type.show_rounded(value_type.write(value)) for value_type, value in types)
