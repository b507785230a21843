"""Read a log's words. What is found here is only suggested: it never gives an entry its verdict."""

from functools import lru_cache
from typing import Any

from failures.choices import Disposition
from failures.models import Failure
from outage_log.choices import Verdict
from records.value_types import Choice
from records.vocabulary import choice_for, suggested_choice, tokens, word_list

VERDICTS = Choice(Verdict)


@lru_cache(4096)
def says(text: str, name: str) -> bool:
    """Return whether the text has a word, or a run of two or three, from this list of the log's vocabulary."""
    words = tokens(text)
    listed = word_list("log", name)
    return any("".join(words[at : at + length]) in listed for at in range(len(words)) for length in (1, 2, 3))


def is_planned(kind: str) -> bool:
    """An outage type that says neither is taken as unplanned, which is the cautious reading."""
    return says(kind, "planned") and not says(kind, "unplanned") and not says(kind, "negation")


@lru_cache(4096)
def _choice(item: str, text: str) -> int | None:
    value_type: Any = Failure.layout[item].value_type
    if not text or text.isdigit():
        # A log's own code numbers are not those of Form 2.
        return None
    return choice_for("failures", value_type, text) or suggested_choice("failures", value_type, text)


@lru_cache(4096)
def _part_named(cause: str) -> int | None:
    """A log with no column for the component often names it in the cause."""
    value_type: Any = Failure.layout["locations"].value_type
    return suggested_choice("failures", value_type, cause)


def suggested_items(entry: Any) -> dict[str, Any]:
    """Return the items of Form 2 that the entry's words suggest."""
    location = _choice("locations", entry.component) if entry.component else _part_named(entry.cause)
    cause = _choice("causes", entry.cause)
    disposition = _disposition(entry.action)
    suggested = {
        "locations": (location,) if location else (),
        "causes": (cause,) if cause else (),
        "disposition": disposition,
        "where_repaired": _choice("where_repaired", entry.action) if disposition == Disposition.REPAIRED else None,
    }
    return {name: value for name, value in suggested.items() if value}


@lru_cache(4096)
def _disposition(action: str) -> int | None:
    """Scrapping ends a unit's service, so it needs words that can mean nothing else. "Bushing scrapped" will not do."""
    if says(action, "negation"):
        return None
    words = [word for word in tokens(action) if word not in word_list("log", "the_unit")]
    if "".join(words) in word_list("log", "scrapped"):
        return Disposition.SCRAPPED
    a_part = says(action, "replaced") and _choice("locations", action) is not None
    return Disposition.REPAIRED if says(action, "repaired") or a_part or says(action, "part_replaced") else None


def says_scrapped(action: str) -> bool:
    return _disposition(action) == Disposition.SCRAPPED


def suggested_verdict(entry: Any) -> Verdict | None:
    """Return the verdict that the entry's words point to, if they point to one."""
    failed = Verdict.SCHEDULED if entry.planned else Verdict.FORCED
    if _disposition(entry.action) is not None:
        return failed
    if says(entry.cause, "damage") and not says(entry.cause, "negation"):
        # "Internal fault, relay tripped" points both ways.
        return None if _dismissal(entry.cause) else failed
    return _dismissal(entry.cause) or (Verdict.PLANNED if entry.planned else None)


@lru_cache(4096)
def _dismissal(cause: str) -> Verdict | None:
    code = suggested_choice("log", VERDICTS, cause)
    return Verdict(code) if code and code >= Verdict.EXTERNAL else None
