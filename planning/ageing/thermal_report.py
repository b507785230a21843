"""Builds the tables and sentences on thermal ageing, both for a unit and for `calc ageing`."""

import math
from dataclasses import asdict
from itertools import pairwise
from typing import Any

from core.digits import share_text
from core.wording import counted
from lifestats.ageing import HOUR, Ageing, Total
from planning.ageing import charts
from planning.ageing.hot_spot_parser import moment
from reports.result import Body, Column, Format, Parameter, Row, Table

YEAR_HOURS = 8766
MAX_GAPS = 10
BANDS = (-math.inf, 60, 80, 98, 110, 120, 140, math.inf)
EQUATIONS = "IEC 60076-7’s ageing rates, normal at 98 °C for kraft paper and at 110 °C for thermally upgraded paper"
PUBLISHED = Parameter("published", "Published", EQUATIONS, EQUATIONS)
TOTALS = [
    Column("hours", "Counted (h)", Format.YEARS),
    Column("ageing_rate", "Ageing rate", Format.NUMBER),
    Column("loss_of_life_hours", "Loss of life (h)", Format.YEARS),
]


def figure(value: Any) -> str:
    if value >= 1000:
        return f"{value:,.0f}"
    if value >= 10:
        return f"{value:.4g}"
    return f"{value:.3g}"


def in_hours(hours: float) -> str:
    return f"{hours:,.0f} h" if hours >= 1000 else f"{hours:.4g} h"


def total_values(group: str, total: Total) -> dict[str, Any]:
    return {"group": group, **asdict(total), "ageing_rate": total.ageing_rate}


def thermal(ageing: Ageing, dated: bool) -> Body:
    total = ageing.total()
    theta = ageing.profile.hot_spot
    rows = []
    for low, high in pairwise(BANDS):
        band = ageing.total((theta >= low) & (theta < high))
        if band.hours:
            rows.append(Row(total_values(_band_name(low, high), band)))
    loss = total.loss_of_life_hours
    years = f" ({loss / YEAR_HOURS:,.1f} years)" if loss >= YEAR_HOURS else ""
    summary = (
        f"The paper lost {in_hours(loss)}{years} of life in {figure(total.hours)} h, so it aged at "
        f"{figure(total.ageing_rate)} times the normal rate. The peak was {ageing.hottest:.4g}\u00a0°C."
    )
    gaps = [
        {
            "from": f"{moment(gap.start):%Y-%m-%d %H:%M}" if dated else gap.start / HOUR,
            "to": f"{moment(gap.end):%Y-%m-%d %H:%M}" if dated else gap.end / HOUR,
            "hours": gap.hours,
        }
        for gap in ageing.gaps
    ]
    return Body(
        Table([Column("group", "Hot spot (°C)", Format.TEXT), *TOTALS], rows, Row(total_values("All", total))),
        summary,
        [
            f"Published: {EQUATIONS}. Yours: the readings and the kind of paper.",
            "Only heat is counted, not moisture or oxygen. A band includes its lower temperature.",
        ],
        charts.hot_spot_chart(ageing) if dated else None,
        further=[_gaps(gaps, ageing, dated)] if gaps else [],
        extra={
            **asdict(total),
            "ageing_rate": total.ageing_rate,
            "hottest": ageing.hottest,
            "gap_hours": ageing.gap_hours,
            "gaps": gaps,
        },
    )


def _band_name(low: float, high: float) -> str:
    if low == BANDS[0]:
        return f"Under {high}"
    if high == BANDS[-1]:
        return f"{low} and over"
    return f"{low} to {high}"


def gap_sentence(ageing: Ageing) -> str:
    share = ageing.gap_hours / (ageing.gap_hours + ageing.total().hours)
    return (
        f"No ageing is counted for {figure(ageing.gap_hours)} h in {counted(len(ageing.gaps), 'gap')}, "
        f"{share_text(share)} of the period, so the true loss may be greater."
    )


def _gaps(gaps: list[dict[str, Any]], ageing: Ageing, dated: bool) -> Body:
    longest = sorted(sorted(gaps, key=lambda gap: -gap["hours"])[:MAX_GAPS], key=lambda gap: gap["from"])
    kind = Format.TEXT if dated else Format.YEARS
    unit = "" if dated else " (h)"
    columns = [
        Column("from", f"From{unit}", kind),
        Column("to", f"To{unit}", kind),
        Column("hours", "Length (h)", Format.YEARS),
    ]
    notes = [f"These are the {MAX_GAPS} longest. The JSON lists all."] if len(gaps) > MAX_GAPS else []
    return Body(Table(columns, list(map(Row, longest))), gap_sentence(ageing), notes, title="Gaps", key="longest_gaps")
