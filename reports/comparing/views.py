"""The Table A.1 calculator page. It reads no records."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from core.digits import level_text
from lifestats.availability import limit_factor
from lifestats.rates import failure_rate
from participants.http import Request
from reports.comparing.forms import CalculatorForm
from reports.responses import linked
from reports.result import Column, Format, Row, Table
from reports.standard.rates import summary

LEVELS = (80, 90, 95, 99)
MAX_FAILURES = 30
# The example of A.1.4.
EXAMPLE = {"failures": "6", "years": "162", "confidence": "95"}


@require_safe
def table_a1(request: Request) -> HttpResponse:
    form = CalculatorForm(request.GET or EXAMPLE, label_suffix="")
    context = {
        "title": "Table A.1 calculator",
        "form": form,
        "levels": LEVELS,
        "factors": {
            failures: [limit_factor(failures, level / 100) for level in LEVELS]
            for failures in range(1, MAX_FAILURES + 1)
        },
    }
    if not form.is_valid():
        return render(request, "comparing/table_a1.html", context, status=400)
    return render(request, "comparing/table_a1.html", context | _answer(**form.cleaned_data))


def _answer(failures: int, years: float, confidence: float) -> dict[str, Any]:
    level = confidence / 100
    rate = failure_rate(failures, years, level)
    values = {"failures": failures, "service_years": years, "factor": limit_factor(failures, level), **vars(rate)}
    columns = [
        Column("failures", "Forced outages", Format.TEXT),
        Column("rate", "Rate (% a year)", Format.PERCENT),
        Column("factor", "Factor", Format.NUMBER),
        Column("upper_limit", f"{level_text(level)} upper limit (% a year)", Format.PERCENT),
    ]
    # The factor has the three decimals of Table A.1.
    table = Table(columns, [Row(values | {"factor": values["factor"] and f"{values['factor']:,.3f}"})])
    return {"answer": linked(table, table.rows), "summary": summary(values, level)}
