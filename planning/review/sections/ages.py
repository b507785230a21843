"""The review's section on the ages of the units that are at risk today."""

import numpy as np
from numpy.typing import NDArray

from core.digits import share_text
from core.wording import counted
from planning.review import charts
from planning.review.section import NO_UNITS, Section
from planning.review.sources import Sources
from reports.result import Body, Column, Format, Row, Table
from reports.warnings import Link

BAND_YEARS = 10
OLD_YEARS = 40
TITLE = "The fleet’s age"
NO_DATES = "No unit in service today has an in-service date. A register with those dates would fill this."
COLUMNS = (Column("group", "Age (years)", Format.TEXT), Column("units", "Transformers", Format.COUNT))


def section(sources: Sources) -> Section:
    from planning.forecast.wording import which_units  # It loads SciPy, which most pages do not need.

    ages = sources.risk.chances.ages
    known = ages[~np.isnan(ages)]
    if not known.size:
        summary = NO_DATES if ages.size else NO_UNITS
        link = Link("Transformers", sources.url("units"))
        return Section("ages", TITLE, summary, link, figures={"in_service": ages.size})
    table = _by_band(known)
    median = float(np.median(known))
    undated = ages.size - known.size
    finding = f"The median age is {counted(int(median), 'year')}, and {_old_ones(known, undated)} {OLD_YEARS} or older."
    summary = f"{finding} The oldest has served for {counted(int(known.max()), 'year')}."
    if undated:
        summary += f" These ages and the chart leave out {counted(undated, 'unit')} with no in-service date."
    return Section(
        "ages",
        TITLE,
        summary,
        Link("Each unit’s age", sources.url("risk")),
        finding,
        [Body(table, "", chart=charts.age_chart(table), key="ages")],
        notes=which_units(sources.selection, undated),
        figures={"in_service": ages.size, "median_age": median},
    )


def _by_band(ages: NDArray) -> Table:
    rows = []
    for band, units in enumerate(np.bincount((ages // BAND_YEARS).astype(int)).tolist()):
        youngest = band * BAND_YEARS
        rows.append(Row({"group": f"{youngest}–{youngest + BAND_YEARS - 1}", "units": units}))
    return Table(COLUMNS, rows, Row({"group": "All with an in-service date", "units": ages.size}))


def _old_ones(ages: NDArray, undated: int) -> str:
    """Count the old units, with the verb that follows: "12 units (30 %) are"."""
    old = int((ages >= OLD_YEARS).sum())
    if not old:
        return "no unit is"
    share = share_text(old / ages.size, 0)
    if undated:
        share += " of those with a date"
    verb = "is" if old == 1 else "are"
    return f"{counted(old, 'unit')} ({share}) {verb}"
