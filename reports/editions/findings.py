"""Say in plain sentences what an edition shows. Only its shown rows are read, so nothing withheld can slip out."""

from collections.abc import Iterator
from math import comb
from typing import Any

from core.digits import rate_text
from core.wording import counted, listed
from lifestats.comparing import rate_ratio, trend
from reports.editions.bands import CLASSES
from reports.models import Edition
from reports.standard import downtime
from reports.standard.rates import summary


def findings(edition: Edition) -> list[str]:
    tables = edition.tables
    level = edition.confidence / 100
    return [
        summary(tables["example1"]["total"], level),
        *_by_class(tables["example1"]["rows"], level),
        *_by_location(tables["example2"]),
        *_by_year(tables["example3"]["rows"], level),
        *_withheld(tables),
    ]


def _by_class(rows: list[Any], level: float) -> Iterator[str]:
    rated = [row for row in rows if row["rate"] is not None and row["group"].split()[0] in CLASSES]
    if len(rated) < 2:
        return
    low, *_, high = sorted(rated, key=lambda row: (row["rate"], -row["service_years"]))
    if low["rate"] == high["rate"]:
        return
    # These two were picked as the extremes of all pairs, so the test allows for that many (Bonferroni).
    counts = ((high["failures"], high["service_years"]), (low["failures"], low["service_years"]))
    ratio = rate_ratio([counts], 1 - (1 - level) / comb(len(rated), 2))
    verdict = "The gap is too wide to be put down to chance." if ratio and ratio.differs else "The gap may be chance."
    yield (f"Of the voltage classes shown, the rate is highest at {_rate(high)} and lowest at {_rate(low)}. {verdict}")


def _rate(row: Any) -> str:
    if not row["failures"]:
        return f"{row['group']} kV (no forced outage in {row['service_years']:,.0f} transformer-years)"
    return f"{row['group']} kV ({rate_text(row['rate'])} a year, from {counted(row['failures'], 'forced outage')})"


def _by_location(table: Any) -> Iterator[str]:
    total = table["total"]
    if not total["failures"]:
        return
    sentence = (
        f"Units over {downtime.MVA_OVER} MVA had {total['forced']:,} forced and "
        f"{counted(total['scheduled'], 'scheduled outage')}."
    )
    if leaders := downtime.leading_locations(table["rows"]):
        sentence += f" The most common location was {leaders}."
    yield sentence


def _by_year(rows: list[Any], level: float) -> Iterator[str]:
    counts = [(row["failures"] or 0, row["service_years"] or 0) for row in rows]
    shown = sum(years > 0 for _, years in counts)
    if shown < 3 or not (change := trend(counts, level)):
        return
    if not change.differs:
        yield f"Over the {shown} years shown, there is no clear rise or fall in the rate."
    else:
        moved = "rose" if change.low > 1 else "fell"
        yield f"Over the {shown} years shown, the rate {moved} by more than chance explains."


def _withheld(tables: Any) -> Iterator[str]:
    parts = [
        f"{counted(count, 'row')} of Example {name[-1]}"
        for name in ("example1", "example3")
        if (count := sum(row["withheld"] for row in tables[name]["rows"]))
    ]
    if tables["example2"]["total"]["withheld"]:
        parts.append("all of Example 2")
    if parts:
        yield f"To keep the contributors anonymous, this edition withholds {listed(parts)}."
