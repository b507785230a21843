"""The review's sections on what is coming: the forecast, the units to attend to, spares and the replacement plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.urls import reverse
from django.utils.text import Truncator

from core.wording import counted, listed
from planning.forecast.year_table import YEARS, about
from planning.oil.watch_list import WORST_FIRST, WatchList, WatchRow
from planning.replacement.models import Plan
from planning.replacement.report import PlanReport, limits, money
from planning.replacement.study import PlanStudy, unit_names
from planning.review.section import NO_UNITS, Section
from planning.review.sources import Sources
from planning.risk.risk_ranking import RiskList
from planning.spares.balances import StockBalance, allocate_spares
from planning.spares.fleet import count_ungrouped
from planning.spares.fleet_plan import FleetPlanner
from planning.spares.groups import GroupStudy, shared_warnings
from planning.spares.models import Group
from reports.result import Body, Column, Format, Row, Table

MAX_UNITS = 10
MAX_NAMED = 5
MAX_NOTE = 90
UNIT_COLUMNS = (
    Column("label", "Transformer", Format.TEXT, width=48),
    Column("test", "Latest test", Format.TEXT, width=18),
    Column("found", "What was found", Format.TEXT, width=48),
    Column("age", "Age (years)", Format.YEARS, width=13),
    Column("chance_1", "Fails in 1 year (%)", Format.SHARE, width=13),
    Column("chance_5", "Fails in 5 years (%)", Format.SHARE, width=13),
)
UNITS_KEY = (
    "The colours are green (acceptable), blue (monitor), yellow (marginal) and red (unacceptable). A red result calls "
    "for corrective action, whatever the chance. The risk list gives the working behind each chance."
)
OIL_KEY = "Status 3 is the worst: high or fast-rising gas in the oil."
SPARES_COLUMNS = (
    Column("group", "Group", Format.TEXT, width=40),
    Column("standing", "Standing", Format.TEXT, width=28),
    Column("units", "Units", Format.COUNT, width=9),
    Column("needed", "Needed", Format.COUNT, width=10),
    Column("on_hand", "On hand", Format.COUNT, width=10),
    Column("chance", "A failure finds a spare (%)", Format.SHARE, width=16),
    Column("aim", "Aim (%)", Format.SHARE, width=10),
)


def forecast(sources: Sources) -> Section:
    title, link = "Forecast", ("The forecast", sources.url("report", "forecast"))
    body = sources.body("forecast")
    if not (body.chart and body.table.total):
        return Section("forecast", title, NO_UNITS, link)
    first, check = body.table.rows[0].values, next(part for part in body.further if part.key == "backtest")
    doubts = [warning for warning in body.warnings if warning not in check.warnings]
    held = sum(row.values["held"] for row in check.table.rows)
    in_all = about(body.table.total.values["expected"])
    finding = (
        f"{'As a rough guide, expect' if doubts else 'Expect'} {about(first['expected'])} units to fail within a year "
        f"({first['lower']:,} to {first['upper']:,}), and {in_all} within {YEARS} years. "
    )
    checks = counted(len(check.table.rows), "check")
    failed, expected = (sum(row.values[key] for row in check.table.rows) for key in ("observed", "expected"))
    past = (
        f"On past years, such limits held in {held} of {checks}: {failed:,} failed, against {about(expected)} expected."
    )
    finding += past if check.table.rows else check.summary
    # The last column is a word, but it stands to the right of numbers, so it is aligned as they are.
    columns = [*check.table.columns[:-1], replace(check.table.columns[-1], format=Format.NUMBER)]
    return Section(
        "forecast",
        title,
        body.summary,
        link,
        finding,
        [
            Body(body.table, "", chart=replace(body.chart, height=1.9), key="forecast"),
            replace(
                check,
                title="The forecast, checked on past years",
                notes=(),
                table=replace(check.table, columns=columns),
            ),
        ],
        doubts,
        figures={"next_year": first},
    )


def units(sources: Sources) -> Section:
    title, link, risk = "Units to attend to", ("The whole risk list", sources.url("risk")), sources.risk
    counts, places = risk.counts, risk.places[:MAX_UNITS]
    if not counts["units"]:
        return Section("units", title, NO_UNITS, link)
    watch_list, first = WatchList(sources.user, sources.utility, "all"), list(risk.rows(places))
    oil, of_these = watch_list.counts, watch_list.standings.filter(unit__uid__in=[each["uid"] for each in first])
    samples = {str(row.unit.uid): row for row in watch_list.rows(list(of_these.values_list("pk", flat=True)))}
    named = zip(first, unit_names(risk.fleet, places), risk.fleet.test_notes(places), strict=True)
    rows = [_unit(values, names["label"], note, samples.get(str(values["uid"]))) for values, names, note in named]
    tested = counts["units"] - counts["untested"]
    red = f"The latest test is red for {counts['red']:,} of the {counted(tested, 'unit')} with a colour on record."
    if not tested:
        red = "No unit has a colour on record, so the order rests mostly on age and family."
    if oil["undecided"]:
        red += (
            f" For {counted(oil['undecided'], 'sampled unit')}, the colour that the oil proposes waits for a decision."
        )
    watched = f" Oil results put {counted(oil['watch'], 'unit')} on the watch list." if oil["all"] else ""
    sampled = "No unit has an oil sample. A laboratory’s file would add those that are gassing."
    if oil["all"]:
        sampled = watch_list.summary + f" {OIL_KEY}" * bool(oil["status_3"])
    leader = f"First on the risk list is {rows[0].values['label']}."
    if counts["red"]:
        leader = f"{rows[0].values['label']} heads the risk list, since red units come first whatever their rank."
    gassing = _gassing(watch_list, first)
    under = [*_top_ranked(risk, first), sampled, *gassing]
    currency = risk.fleet.values.get("currency")
    cost = Column("risk", "Risk a year" + f" ({currency})" * bool(currency), Format.MONEY, width=15)
    columns = [*UNIT_COLUMNS, cost] if risk.order == "risk" else UNIT_COLUMNS
    order = f"{'Red units come first, and then the' if counts['red'] else 'The'} order is by {risk.ranked_by}."
    return Section(
        "units",
        title,
        f"{red} These are the first {len(rows)} of the {counts['units']:,} on the risk list. {order}",
        link,
        " ".join([f"{red}{watched}", leader, *gassing]),
        [Body(Table(columns, rows), " ".join(under), key="units")],
        risk.unranked_warning,
        [UNITS_KEY],
        figures={"risk_counts": counts, "oil_counts": oil},
    )


def _top_ranked(risk: RiskList, shown: Sequence[dict[str, Any]]) -> list[str]:
    """Name the unit of rank 1, if red units have kept it out of the table."""
    places = risk.places[risk.ranks[risk.places] == 1][:1]
    if not places.size or any(each["rank"] == 1 for each in shown):
        return []
    label, chance = unit_names(risk.fleet, places)[0]["label"], risk.rows(places)[0]["chance_1"]
    return [f"The top risk is {label}, which is not red. Its chance in a year is {Format.SHARE.show(chance)} %."]


def _gassing(watch_list: WatchList, shown: Sequence[dict[str, Any]]) -> list[str]:
    """Name the units at status 3 that the table lacks. Their oil moves no rank until its colour is accepted."""
    worst = watch_list.standings.filter(watch_list.conditions["status_3"]).order_by(*WORST_FIRST)
    keys = list(worst.exclude(unit__uid__in=[each["uid"] for each in shown]).values_list("pk", flat=True))
    names = [str(row.name) for row in watch_list.rows(keys[:MAX_NAMED])]
    names += [f"{len(keys) - MAX_NAMED:,} more"] * (len(keys) > MAX_NAMED)
    return [f"Gassing badly, but not yet among the first ten: {listed(names)}."] if names else []


def _unit(values: dict[str, Any], label: str, note: str, oil: WatchRow | None) -> Row:
    if values["condition"]:
        test = f"{values['condition'].capitalize()}, {values['tested']}"
    elif oil:
        test = "Sampled, undecided" if oil.is_undecided else "Sampled, no colour"
    else:
        test = "Not tested"
    shown = {"label": label, "test": test, "found": _found(note, oil.standing if oil else None)}
    return Row(values | shown, url=reverse("unit", args=[values["uid"]]))


def _found(note: str, oil: Any) -> str:
    """Say what is wrong with a unit: the fault that its gases suggest, or the note on its latest test, or its oil."""
    if oil and oil.fault:
        return f"Oil of {oil.sampled} suggests {oil.fault_phrase}"
    # The note on an accepted colour only repeats the oil's findings, at length.
    if oil and (oil.decided or not note):
        return f"Oil of {oil.sampled}: {oil.reasons[0] if oil.reasons else 'within the limits'}"
    return Truncator(note).chars(MAX_NOTE)


def spares(sources: Sources) -> Section:
    title, link, user = "Spares", ("Spares", sources.url("spares")), sources.user
    groups = list(Group.objects.visible_to(user).live().filter(utility=sources.utility).select_related("utility"))
    if not groups:
        summary = "No group of spares is set up. Add one under Spares, with the number on hand, to see if it is enough."
        return Section("spares", title, summary, link)
    planner = FleetPlanner(user, sources.utility)
    lines = allocate_spares([GroupStudy(user, group, planner) for group in groups])
    short, planned = sum(line.short for line in lines), [line for line in lines if line.needed is not None]
    finding = "Every group with a plan has the spares that it needs." if planned else ""
    if short:
        where = listed([f"{line.short} for “{line.study.group}”" for line in lines if line.short])
        finding = f"The stock is {counted(short, 'spare')} short: {where}."
    if unplanned := len(lines) - len(planned):
        finding = f"{finding} No plan can be made for {counted(unplanned, 'group')} of spares.".strip()
    if ungrouped := count_ungrouped(user, sources.utility, groups):
        finding += f" No stock is planned for {counted(ungrouped, 'unit')} that no group holds."
    doubts = shared_warnings(lines)
    return Section(
        "spares",
        title,
        finding,
        link,
        finding + " Read the cautions in that section before you buy." * bool(doubts),
        [Body(Table(SPARES_COLUMNS, list(map(_stock, lines))), "", key="spares")],
        doubts,
        figures={"spares_short": short if planned else None},
    )


def _stock(line: StockBalance) -> Row:
    group = line.study.group
    standing = f"{line.short} short" if line.short else f"{line.surplus} in surplus" if line.surplus else "Covered"
    moves = [
        *(f"with {count} from {other}" for other, count in line.borrowed),
        *(f"after {count} for {other}" for other, count in line.lent),
    ]
    values = {
        "group": group.name,
        "standing": "No plan" if line.needed is None else ", ".join([standing, *moves]),
        "units": line.study.choices.units,
        "needed": line.needed,
        "on_hand": group.on_hand,
        "short": line.short,
        "chance": line.probability,
        "aim": line.study.choices.level,
    }
    return Row(values, url=group.get_absolute_url())


def replacement(sources: Sources) -> Section:
    title = "Replacement plan"
    plans = list(Plan.objects.visible_to(sources.user).live().filter(utility=sources.utility).order_by("-pk"))
    if not plans:
        summary = "There is no replacement plan. Give a yearly budget under Replacement plans to see what it would buy."
        return Section("replacement", title, summary, ("Replacement plans", sources.url("replacements")))
    study = PlanStudy(sources.user, plans[0])
    link = ("The whole plan", study.plan.get_absolute_url())
    if study.obstacle:
        return Section("replacement", title, study.obstacle, link)
    report = PlanReport(study, rounded=True).build()
    body, limit = report.body, limits(study.plan, study.costs.currency)
    planned, oldest, nothing = (row.values for row in body.table.rows)
    first = [row.values["label"] for row in body.further[0].table.rows if row.values["year"] == study.years[0]]
    columns = [replace(each, width=0) for each in body.table.columns if each.key != "present_value"]
    price = f", for {money(planned['spending'], study.costs.currency)}" if planned["spending"] else ""
    others = [f"This is the newest of {len(plans)} plans."] if len(plans) > 1 else []
    finding = (
        f"At {limit}, the plan renews {counted(planned['replaced'], 'unit')} in ten years{price}. That leaves "
        f"{planned['failures']:,.1f} forced outages to expect, against {oldest['failures']:,.1f} for oldest first and "
        f"{nothing['failures']:,.1f} for doing nothing."
    )
    if planned["spending"]:
        finding += (
            f" With the failures, it costs {money(planned['total_cost'], study.costs.currency)} in those years, "
            f"against {nothing['total_cost']:,.0f} for doing nothing."
        )
    if study.costs.published:
        finding += " The prices are published ones of 2006, not your own."
    return Section(
        "replacement",
        title,
        f"The plan “{study.plan}” allows {limit}. {body.summary}",
        link,
        finding,
        [
            Body(
                replace(body.table, columns=columns),
                f"In {study.years[0]} it replaces {listed(first)}." if first else "",
                key="replacement",
            )
        ],
        report.warnings,
        [" ".join([*body.notes, *others])],
    )
