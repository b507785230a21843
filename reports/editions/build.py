"""Build an edition: run the normal reports, then remove the rows that must be withheld."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Case, F, Value, When

from lifestats.withholding import Cell, Tally, publishable
from participants.models import User
from population.scope import Scope, months
from reports import downtime
from reports.dimensions import DIMENSIONS, DOWNTIME, REASON, Named
from reports.editions.returns import confirmed_windows
from reports.engine.tabulate import count_failures, tabulate
from reports.models import Edition
from reports.rates import rates
from reports.result import Table
from reports.selection import Selection, read_snapshot

LARGE = Named("large", "", lambda _: Case(When(unit__top_mva__gt=downtime.MVA_OVER, then=Value(1)), default=Value(0)))
WHO = (Named("utility_id", "", lambda _: F("utility")), Named("maker_id", "", lambda _: F("unit__manufacturer")))
# A row of an edition is named by its table and group. Examples 1 and 3 have the same total.
TOTAL, EXAMPLE_2 = "All", "Example 2"


@dataclass(frozen=True)
class Piece:
    """The figures for one utility, manufacturer, voltage class and year, and one side of Example 2's MVA limit."""

    rows: frozenset[str]
    who: tuple[int, int | None]
    ticks: int
    failures: int


def row_name(example: str, group: str) -> str:
    return TOTAL if group == "All" else f"Example {example[-1]}: {group}"


def build_edition(edition: Edition) -> Edition:
    """Calculate the tables of an unsaved edition, from its period and parameters."""
    level = edition.confidence / 100
    with read_snapshot():
        scope = Scope(months(edition.first, edition.last), edition.max_age, windows=confirmed_windows())
        everything = Selection(User.operator(), scope)
        large = replace(everything, scope=replace(scope, mva_over=downtime.MVA_OVER), reasons=downtime.REASONS)
        tables = {
            "example1": rates(everything, [DIMENSIONS["voltage_class"]], level).table,
            "example2": downtime.downtime(large, [DIMENSIONS["location"]], level).table,
            "example3": rates(everything, [DIMENSIONS["year"]], level).table,
        }
        pieces = _pieces(everything)
        outages = count_failures(large, [*WHO, DIMENSIONS["location"], REASON, DOWNTIME])
        edition.synthetic = everything.utilities().filter(synthetic=True).exists()
    if not any(EXAMPLE_2 in piece.rows for piece in pieces):
        # Add the contributors of outages too. A scheduled outage with no counted service could still reveal its owner.
        pieces += [Piece(frozenset([EXAMPLE_2]), key[:2], 0, 0) for key in outages]
    withheld = _withheld(pieces, tables)
    edition.tables = {name: _frozen(name, table, withheld) for name, table in tables.items()}
    edition.contributions = {"withheld": sorted(withheld), "rows": _contributions(pieces, outages)}
    return edition


def _pieces(selection: Selection) -> list[Piece]:
    pieces = []
    for cell in tabulate(selection, [DIMENSIONS["voltage_class"], DIMENSIONS["year"], LARGE, *WHO]):
        kv, year, large, utility, maker = cell.key
        rows = [TOTAL, row_name("example1", kv), row_name("example3", str(year)), *([EXAMPLE_2] if large else [])]
        pieces.append(Piece(frozenset(rows), (utility, maker), cell.ticks, cell.failures))
    return pieces


def _withheld(pieces: Sequence[Piece], tables: dict[str, Table]) -> set[str]:
    """Return the names of the rows to withhold.

    Example 2 counts as one row, since all its rows use the same service.
    """
    alike: dict[frozenset[str], list[Piece]] = defaultdict(list)
    service: dict[str, int] = defaultdict(int)
    for piece in pieces:
        alike[piece.rows].append(piece)
        for name in piece.rows:
            service[name] += piece.ticks

    def contributors(some: list[Piece], kind: int) -> frozenset[Hashable]:
        return frozenset(piece.who[kind] for piece in some if piece.ticks) - {None}

    # If more rows must be withheld to protect another, those with the least service go first.
    names = sorted(service, key=lambda name: (name != TOTAL, -service[name], name))
    rows = [frozenset(index for index, covered in enumerate(alike) if name in covered) for name in names]

    def tally(example: str, figure: str, floor: int) -> Tally:
        counts = {row_name(example, row.values["group"]): row.values[figure] for row in tables[example].rows}
        return Tally({index: counts[name] for index, name in enumerate(names) if name in counts}, floor)

    cells = [Cell((contributors(some, 0), contributors(some, 1))) for some in alike.values()]
    shown = publishable(
        cells, rows, [tally("example1", "failures", 0), tally("example1", "units", 1), tally("example3", "failures", 0)]
    )
    return {name for name, is_shown in zip(names, shown, strict=True) if not is_shown}


def _frozen(example: str, table: Table, withheld: set[str]) -> dict[str, Any]:
    def values(row: Any) -> dict[str, Any]:
        group = row.values["group"]
        hidden = (EXAMPLE_2 if example == "example2" else row_name(example, group)) in withheld
        return {**(dict.fromkeys(row.values) if hidden else row.values), "group": group, "withheld": hidden}

    # Drop all rows of a withheld Example 2. Even the list of locations that had outages reveals something.
    rows = [] if example == "example2" and EXAMPLE_2 in withheld else table.rows
    return {"rows": [values(row) for row in rows], "total": values(table.total)}


def _contributions(
    pieces: Sequence[Piece], outages: dict[tuple[Any, ...], int]
) -> dict[str, dict[str, dict[str, int]]]:
    """Return the figures that each pair of utility and manufacturer contributed to each row."""
    given: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(int)))

    def pair(who: Sequence[Any]) -> str:
        return f"{who[0]} {who[1] or ''}"

    for piece in pieces:
        for name in piece.rows - {EXAMPLE_2}:
            given[name][pair(piece.who)]["ticks"] += piece.ticks
            given[name][pair(piece.who)]["failures"] += piece.failures
    for key, count in outages.items():
        given[EXAMPLE_2][pair(key)][str(key[2:])] += count
    return {name: {who: dict(figures) for who, figures in row.items()} for name, row in given.items()}
