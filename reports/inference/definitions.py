"""The declarations of the reliability and comparison reports."""

from reports.definition import Definition
from reports.inference import compare, comparison_groups, reliability

DEFINITIONS = [
    Definition(
        "reliability",
        "Reliability and availability",
        reliability.reliability,
        "",
        options=reliability.OPTIONS,
        see_also={"table_a1": "Table A.1 calculator"},
    ),
    Definition(
        "compare",
        "Is the difference real?",
        compare.compare,
        "",
        options=comparison_groups.OPTIONS,
        sides=", two-sided",
        pick=comparison_groups.pick,
    ),
]
