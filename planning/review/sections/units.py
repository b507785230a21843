"""The review's section on the units to attend to: the top of the risk list, and what their oil shows."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.urls import reverse
from django.utils.text import Truncator

from core.digits import chance_text
from core.wording import MAX_LISTED, counted, listed
from planning.oil.watch_list import WORST_FIRST, WatchList, WatchRow
from planning.review.section import NO_UNITS, Section
from planning.review.sources import Sources
from population.models import Unit
from population.unit_names import UnitName
from reports.result import Body, Column, Format, Row, Table
from reports.warnings import Link, ReportWarning

TITLE = "Units to attend to"
MAX_UNITS = 10
MAX_NOTE = 90
COLUMNS = (
    Column("label", "Transformer", Format.TEXT, width=48),
    Column("test", "Latest test", Format.TEXT, width=18),
    Column("found", "What was found", Format.TEXT, width=48),
    Column("age", "Age (years)", Format.YEARS, width=13),
    Column("chance_1", "Fails in 1 year (%)", Format.CHANCE, width=13),
    Column("chance_5", "Fails in 5 years (%)", Format.CHANCE, width=13),
)
UNITS_KEY = (
    "The colours are green (acceptable), blue (monitor), yellow (marginal) and red (unacceptable). A red result calls "
    "for corrective action, whatever the chance. The risk list gives the working behind each chance."
)
OIL_KEY = "Status 3 is the worst: high or fast-rising gas in the oil."


def section(sources: Sources) -> Section:
    link = Link("The whole risk list", sources.url("risk"))
    risk = sources.risk
    counts = risk.counts
    if not counts["units"]:
        return Section("units", TITLE, NO_UNITS, link)
    watch_list = WatchList(sources.user, sources.utility, "all")
    oil = watch_list.counts
    rows = _first_rows(sources, watch_list)
    colours = _colours(counts, oil["undecided"])
    gassing = _gassing(watch_list, rows)

    findings = [colours]
    if oil["all"]:
        findings.append(f"Oil results put {counted(oil['watch'], 'unit')} on the watch list.")
    if counts["red"]:
        findings.append(
            f"{rows[0].values['label']} heads the risk list, since red units come first whatever their rank."
        )
        order = f"Red units come first, and then the order is by {risk.ranked_by}."
    else:
        findings.append(f"First on the risk list is {rows[0].values['label']}.")
        order = f"The order is by {risk.ranked_by}."
    under_the_table = _sentences(_top_ranked(sources, rows), _sampled(watch_list), gassing)
    return Section(
        "units",
        TITLE,
        f"{colours} These are the first {len(rows)} of the {counts['units']:,} on the risk list. {order}",
        link,
        _sentences(*findings, gassing),
        [Body(Table(_columns(sources), rows), under_the_table, key="units")],
        [*_only_the_total(sources), *risk.unranked_warning],
        [UNITS_KEY],
        figures={"risk_counts": counts, "oil_counts": oil},
    )


def _only_the_total(sources: Sources) -> list[ReportWarning]:
    from planning.forecast.wording import ONLY_THE_TOTAL  # It loads SciPy, which most pages do not need.

    return [warning for warning in sources.risk.chances.list_warnings() if warning.code == ONLY_THE_TOTAL]


def _sentences(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _columns(sources: Sources) -> Sequence[Column]:
    if sources.risk.order != "risk":
        return COLUMNS
    currency = sources.risk.units.values.get("currency")
    heading = f"Risk a year ({currency})" if currency else "Risk a year"
    return [*COLUMNS, Column("risk", heading, Format.MONEY, width=15)]


def _first_rows(sources: Sources, watch_list: WatchList) -> list[Row]:
    risk = sources.risk
    places = risk.places[:MAX_UNITS]
    first = list(risk.rows(places))
    uids = [str(values["uid"]) for values in first]
    names = _names(sources, uids)
    sampled = watch_list.standings.filter(unit__uid__in=uids).values_list("pk", flat=True)
    oil = {str(row.unit.uid): row for row in watch_list.rows(list(sampled))}
    rows = []
    for uid, values, note in zip(uids, first, risk.units.test_notes(places), strict=True):
        shown = {
            "label": names[uid].full,
            "test": _latest_test(values, oil.get(uid)),
            "found": _what_was_found(note, oil.get(uid)),
        }
        rows.append(Row(values | shown, url=reverse("unit", args=[uid])))
    return rows


def _names(sources: Sources, uids: Sequence[str]) -> dict[str, UnitName]:
    return {str(unit.uid): unit.unit_name for unit in Unit.objects.for_list(sources.user).filter(uid__in=uids)}


def _latest_test(values: dict[str, Any], oil: WatchRow | None) -> str:
    if values["condition"]:
        return f"{values['condition'].capitalize()}, {values['tested']}"
    if oil is None:
        return "Not tested"
    return "Sampled, undecided" if oil.is_undecided else "Sampled, no colour"


def _what_was_found(note: str, oil: WatchRow | None) -> str:
    """Say what is wrong with a unit: the fault that its gases suggest, or the note on its latest test, or its oil."""
    standing = oil.standing if oil else None
    if standing and standing.fault:
        return f"Oil of {standing.sampled} suggests {standing.fault_phrase}"
    # The note on an accepted colour only repeats the oil's findings, at length.
    if standing and (standing.decided or not note):
        reason = standing.reasons[0] if standing.reasons else "within the limits"
        return f"Oil of {standing.sampled}: {reason}"
    return Truncator(note).chars(MAX_NOTE)


def _colours(counts: Mapping[str, int], undecided: int) -> str:
    if tested := counts["units"] - counts["untested"]:
        text = f"The latest test is red for {counts['red']:,} of the {counted(tested, 'unit')} with a colour on record."
    else:
        text = "No unit has a colour on record, so the order rests mostly on age and family."
    if undecided:
        text += f" For {counted(undecided, 'sampled unit')}, the colour that the oil proposes waits for a decision."
    return text


def _sampled(watch_list: WatchList) -> str:
    if not watch_list.counts["all"]:
        return "No unit has an oil sample. A laboratory’s file would add those that are gassing."
    if watch_list.counts["status_3"]:
        return f"{watch_list.summary} {OIL_KEY}"
    return watch_list.summary


def _top_ranked(sources: Sources, shown: Sequence[Row]) -> str:
    """Name the unit of rank 1, if red units have kept it out of the table."""
    risk = sources.risk
    places = risk.places[risk.ranks[risk.places] == 1][:1]
    if not places.size or any(row.values["rank"] == 1 for row in shown):
        return ""
    top = risk.rows(places)[0]
    (name,) = _names(sources, [top["uid"]]).values()
    return f"The top risk is {name.full}, which is not red. Its chance in a year is {chance_text(top['chance_1'])}."


def _gassing(watch_list: WatchList, shown: Sequence[Row]) -> str:
    """Name the units at status 3 that the table lacks. Their oil moves no rank until its colour is accepted."""
    worst = watch_list.standings.filter(watch_list.conditions["status_3"]).order_by(*WORST_FIRST)
    keys = list(worst.exclude(unit__uid__in=[row.values["uid"] for row in shown]).values_list("pk", flat=True))
    if not keys:
        return ""
    names = [str(row.name) for row in watch_list.rows(keys[:MAX_LISTED])]
    return f"Gassing badly, but not yet among the first ten: {listed(names, total=len(keys))}."
