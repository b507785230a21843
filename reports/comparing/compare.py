"""The comparison report: two selections' forced-outage rates, crude and adjusted for age."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.digits import level_text
from core.wording import counted
from lifestats.age_for_age import ratio_on_one_curve
from lifestats.comparing import Count, Ratio, rate_ratio
from population.counting import clock
from reports.comparing import charts
from reports.comparing.comparison_groups import NAMES, ComparisonGroup, comparison_groups
from reports.comparing.verdict import verdict
from reports.dimensions import FIVE_YEAR_AGES, Dimension
from reports.engine.tabulate import Cell, tabulate
from reports.ratios import ratio_values
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import figures, narrowing, rate_columns
from reports.unknowns import NO_VERDICT, Unknowns, before_unknowns_drop_out

AGE = FIVE_YEAR_AGES
LABELS = {"crude": "Crude", "adjusted": "Adjusted for age", "on_one_curve": "On one age curve"}
UNASKED = "Nothing is chosen yet, so recent years are compared with earlier ones. Choose units or periods of your own."
NOTES = (
    "Intervals and p-values are exact, given the number of failures in each age band. A dash is a figure that the "
    "data do not bound. A large p-value does not show that two rates are equal.",
    "The adjustment takes one ratio to hold at every age, and uses only the five-year bands in which both "
    "selections have served. It allows for nothing but age. If you try many comparisons, some will stand out by "
    "chance.",
)
WITHHELD = "No verdict is given until the earlier units are completed."
EARLIER_UNITS = (
    "Units of unknown age are in no age band. Earlier units of no known maker are in neither side of a comparison by "
    "manufacturer."
)
ONE_CURVE = (
    "Most failures are at ages that only one selection has served, so the last row gives a second opinion. It takes "
    "both rates to follow one power of age, and its interval is approximate."
)


def compare(selection: Selection, dimensions: Sequence[Dimension], confidence: float, **options: Any) -> Body:
    chosen = comparison_groups(selection, options)
    selections = [side.of(selection) for side in chosen]
    totals = [tabulate(part, [])[0] for part in selections]
    rows = [
        Row(
            {"group": f"{name.capitalize()}: {side}", **figures(cell.units, cell.ticks, cell.failures, confidence)},
            {"side": name},
        )
        for name, side, cell in zip(NAMES, chosen, totals, strict=True)
    ]
    table = Table(rate_columns("Selection", confidence)[:-1], rows)
    notes = [] if any(options.values()) else [UNASKED]
    if refusal := _refusal(totals, tabulate(chosen[0].of(selections[1]), [])[0]):
        empty = {"crude": ratio_values(None), "adjusted": ratio_values(None), "ratios": [], "bands": []}
        return Body(table, refusal[1], notes, extra={"verdict": refusal[0], **empty})

    bands = _bands(selections)
    ratios = {
        "crude": rate_ratio([(_count(totals[0]), _count(totals[1]))], confidence),
        "adjusted": rate_ratio([(_count(first), _count(second)) for first, second in bands], confidence),
    }
    if curve := _second_opinion(bands, ratios["adjusted"], confidence):
        ratios["on_one_curve"] = curve
    word, sentence = verdict(ratios["crude"], ratios["adjusted"], confidence, curve)
    unknowns = _unknowns(selection, chosen)
    if unknowns.mislead:
        word, sentence = "earlier_units", WITHHELD
    if unknowns.lacking:
        notes.append(EARLIER_UNITS)
    return Body(
        table,
        sentence,
        notes,
        further=[_ratio_part(ratios, confidence), _band_part(bands, selection, confidence)],
        extra={"verdict": word, **{key: ratio_values(ratio) for key, ratio in ratios.items()}},
        leading=unknowns.warnings(NO_VERDICT),
    )


def _unknowns(selection: Selection, sides: Sequence[ComparisonGroup]) -> Unknowns:
    """Count the earlier units' failures in either side's period. Any of them may belong to either side."""
    failures = before_unknowns_drop_out(selection).failures()
    in_a_period = np.zeros(len(failures), bool)
    for side in sides:
        start, end = side.period
        in_a_period |= (start <= failures.at) & (failures.at < end)
    return Unknowns.of_either(selection, failures[in_a_period])


def _second_opinion(bands: Sequence[tuple[Cell, Cell]], adjusted: Ratio | None, confidence: float) -> Ratio | None:
    """Compare on one age curve, if most failures are at ages that only one side has served.

    The shared bands then hold one side's oldest service and the other's youngest, so even a band is not age for age.
    """
    if not adjusted or 2 * adjusted.failures >= sum(cell.failures for pair in bands for cell in pair):
        return None
    first, second = ([_count(cell) for cell in side] for side in zip(*bands, strict=True))
    return ratio_on_one_curve(first, second, [cell.key[0] + AGE.starts[1] / 2 for cell, _ in bands], confidence)


def _refusal(totals: Sequence[Cell], shared: Cell) -> tuple[str, str] | None:
    if unserved := [name for name, cell in zip(NAMES, totals, strict=True) if not cell.ticks]:
        which = f"The {unserved[0]} selection has no" if len(unserved) == 1 else "Neither selection has any"
        return "no_service", f"{which} counted service, so there is nothing to compare."
    if shared.units:
        return "overlap", (
            f"These cannot be compared, since both count the same service of {counted(shared.units, 'transformer')}. "
            "Choose conditions or periods that exclude each other, or leave the second selection empty to compare "
            "with all the other units."
        )
    return None


def _count(cell: Cell) -> Count:
    return cell.failures, clock.years(cell.ticks)


def _bands(selections: Sequence[Selection]) -> list[tuple[Cell, Cell]]:
    first, second = ({cell.key: cell for cell in tabulate(selection.of_known_age(), [AGE])} for selection in selections)
    return [(first.get(key, Cell(key, 0, 0, 0)), second.get(key, Cell(key, 0, 0, 0))) for key in sorted(first | second)]


def _ratio_part(ratios: dict[str, Ratio | None], confidence: float) -> Body:
    level = level_text(confidence)
    columns = [
        Column("group", "Comparison", Format.TEXT),
        Column("failures", "Forced outages used", Format.COUNT),
        Column("ratio", "Ratio", Format.NUMBER),
        Column("low", f"{level} interval: from", Format.NUMBER),
        Column("high", f"{level} interval: to", Format.NUMBER),
        Column("p_value", "p-value", Format.NUMBER),
    ]
    rows = [Row({"group": LABELS[key], **ratio_values(ratio)}) for key, ratio in ratios.items()]
    chart = charts.ratio_chart({LABELS[key]: ratio for key, ratio in ratios.items() if ratio}, confidence)
    notes = list(NOTES)
    if "on_one_curve" in ratios:
        notes.append(ONE_CURVE)
    return Body(Table(columns, rows), "", notes, chart, "The first’s rate over the second’s", "ratios")


def _band_part(bands: Sequence[tuple[Cell, Cell]], selection: Selection, confidence: float) -> Body:
    columns = [Column("group", AGE.heading, Format.TEXT)]
    for name in NAMES:
        title = name.capitalize()
        side = {"side": name}
        columns += [
            Column(f"{name}.service_years", f"{title}: years", Format.YEARS, "units", side),
            Column(f"{name}.failures", f"{title}: outages", Format.COUNT, "failures", side),
            Column(f"{name}.rate", f"{title}: % a year", Format.PERCENT, "failures", side),
        ]
    rows = []
    for cells in bands:
        values = {"group": AGE.label(cells[0].key[0], selection)}
        for name, cell in zip(NAMES, cells, strict=True):
            own = figures(cell.units, cell.ticks, cell.failures, confidence)
            values |= {f"{name}.{key}": value for key, value in own.items()}
        rows.append(Row(values, narrowing([AGE], cells[0].key)))
    table = Table(columns, rows)
    return Body(table, "", (), charts.band_chart(table), "Service, forced outages and rate by age band", "bands")
