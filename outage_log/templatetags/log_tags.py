from collections.abc import Iterable
from typing import Any

from django import template

from failures.models import Failure
from outage_log.choices import GUIDE
from outage_log.models import LoggedOutage
from outage_log.rows import Row, rows_of
from participants.models import User

register = template.Library()


@register.simple_tag
def log_rows(entries: Iterable[Any]) -> list[Row]:
    """Describe some entries, or the rows of a table of them."""
    return rows_of([getattr(row, "record", row) for row in entries])


@register.simple_tag
def verdict_guide() -> list[tuple[int, str, str, str]]:
    return [(verdict.value, *words) for verdict, words in GUIDE.items()]


@register.simple_tag
def entries_of(failure: Failure, user: User) -> list[LoggedOutage]:
    """The log entries that are this failure, if the user may see them."""
    entries = LoggedOutage.objects.visible_to(user).filter(
        unit=failure.unit_id, form2=str(failure.uid), withdrawn=False
    )
    return [entry for entry in entries.order_by("start", "start_time") if entry.is_reported or failure.withdrawn]
