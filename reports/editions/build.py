"""Build an edition: run the normal reports, then remove the rows that must be withheld."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from core.arrays import Numbers
from core.snapshot import read_snapshot
from lifestats.withholding import Cell, Tally, publishable
from participants.models import User
from population.ledger_columns import LedgerColumns
from population.scope import Scope, months
from reports.dimensions import DIMENSIONS, DOWNTIME, REASON, Held
from reports.dimensions.base import coded
from reports.editions.bands import VOLTAGE_CLASS, Bands, banded
from reports.editions.returns import confirmed_windows
from reports.editions.rows import CLASS, EXAMPLE_2, TOTAL, YEAR, merged, row_name
from reports.engine.tabulate import count_failures, tabulate
from reports.models import Edition, Pool
from reports.result import Table
from reports.selection import Selection
from reports.standard import downtime
from reports.standard.rates import rates


class Large(Held):
    """Whether a unit is in Example 2's range of ratings: 1 or 0."""

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        example_2 = replace(selection.scope, mva_over=downtime.MVA_OVER, mva_up_to=None)
        return example_2.has_mva_in_range(rows).astype(int), [0, 1]


class KeyOf(Held):
    """Groups by the ledger's column of this name, which holds an organisation's key."""

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        return coded(getattr(rows, self.name))


LARGE = Large("large", "")
WHO = (KeyOf("utility", ""), KeyOf("maker", ""))


@dataclass(frozen=True)
class Piece:
    """The figures for one utility, manufacturer, voltage class and year, and one side of Example 2's MVA limit."""

    rows: frozenset[str]
    who: tuple[int, int | None]
    ticks: int
    failures: int


@dataclass(frozen=True)
class Draft:
    """The figures behind an edition, by single classes. They decide what any choice of bands would withhold."""

    pieces: Sequence[Piece]
    # The number of units in each class, by the name of its row.
    units: dict[str, int]

    @cached_property
    def service(self) -> Counter[str]:
        return self._added("ticks")

    @cached_property
    def failures(self) -> Counter[str]:
        return self._added("failures")

    @cached_property
    def cells(self) -> dict[frozenset[str], Cell]:
        """Return a cell for the pieces that are in exactly the same rows, keyed by the names of those rows."""
        alike: dict[frozenset[str], list[Piece]] = defaultdict(list)
        for piece in self.pieces:
            alike[piece.rows].append(piece)
        return {rows: _cell(some) for rows, some in alike.items()}

    def rows(self, bands: Bands) -> dict[str, frozenset[int]]:
        """Return the indexes of each row's cells. The total comes first, and rows with little service come last.

        So those go first, if more rows must be withheld to protect another.
        """
        service = by_band(self.service, bands)
        names = sorted(service, key=lambda name: (name != TOTAL, -service[name], name))
        covered = [{merged(name, bands) for name in rows} for rows in self.cells]
        return {
            name: frozenset(index for index, cell_rows in enumerate(covered) if name in cell_rows) for name in names
        }

    def withheld(self, bands: Bands, requested: Collection[str] = ()) -> set[str]:
        """Return the names of the rows to withhold. They include the `requested` ones, unless those are empty."""
        rows = self.rows(bands)
        names = list(rows)

        def tally(table: str, figures: dict[str, int], floor: int) -> Tally:
            counts = by_band(figures, bands)
            return Tally({index: counts[name] for index, name in enumerate(names) if name.startswith(table)}, floor)

        tallies = [tally(CLASS, self.failures, 0), tally(CLASS, self.units, 1), tally(YEAR, self.failures, 0)]
        secret = [index for index, name in enumerate(names) if name in requested]
        shown = publishable(list(self.cells.values()), list(rows.values()), tallies, secret)
        return {name for name, is_shown in zip(names, shown, strict=True) if not is_shown}

    def _added(self, figure: str) -> Counter[str]:
        sums: Counter[str] = Counter()
        for piece in self.pieces:
            sums.update(dict.fromkeys(piece.rows, getattr(piece, figure)))
        return sums


def by_band(figures: dict[str, int], bands: Bands) -> Counter[str]:
    sums: Counter[str] = Counter()
    for name, figure in figures.items():
        sums[merged(name, bands)] += figure
    return sums


def _cell(pieces: Sequence[Piece]) -> Cell:
    """Return who supplied these pieces' service, and how much. Units of no known maker help to hide no maker."""
    amounts: tuple[Counter[Hashable], ...] = (Counter(), Counter())
    for piece in pieces:
        for kind, who in zip(amounts, piece.who, strict=True):
            if piece.ticks and who is not None:
                kind[who] += piece.ticks
    return Cell(tuple(map(frozenset, amounts)), amounts)


def build_edition(edition: Edition, requested: Collection[str] = ()) -> Draft:
    """Fill in an unsaved edition from its period and parameters, and return the draft behind it.

    `requested` names the rows that the analyst wants withheld, whatever the rules say.
    """
    level = edition.confidence / 100
    with read_snapshot():
        scope = Scope(months(edition.first, edition.last), edition.max_age, windows=confirmed_windows())
        everything = Selection(User.operator(), scope)
        large = replace(everything, scope=replace(scope, mva_over=downtime.MVA_OVER), reasons=downtime.REASONS)
        tables = {
            "example1": rates(everything, [banded(edition.bands)], level).table,
            "example2": downtime.downtime(large, [DIMENSIONS["location"]], level).table,
            "example3": rates(everything, [DIMENSIONS["year"]], level).table,
        }
        pieces = _pieces(everything)
        units = {CLASS + cell.key[0]: cell.units for cell in tabulate(everything, [VOLTAGE_CLASS])}
        outages = count_failures(large, [*WHO, DIMENSIONS["location"], REASON, DOWNTIME])
        edition.synthetic = everything.utilities().filter(synthetic=True).exists()
        edition.pool_name = Pool.current_name()
    if not any(EXAMPLE_2 in piece.rows for piece in pieces):
        # Add the contributors of outages too. A scheduled outage with no counted service could still reveal its owner.
        pieces += [Piece(frozenset([EXAMPLE_2]), key[:2], 0, 0) for key in outages]
    draft = Draft(pieces, units)
    withheld = draft.withheld(edition.bands, requested)
    edition.tables = {name: _frozen(name, table, withheld) for name, table in tables.items()}
    edition.contributions = {"withheld": sorted(withheld), "rows": _contributions(pieces, outages)}
    return draft


def _pieces(selection: Selection) -> list[Piece]:
    pieces = []
    for cell in tabulate(selection, [VOLTAGE_CLASS, DIMENSIONS["year"], LARGE, *WHO]):
        kv, year, large, utility, maker = cell.key
        rows = [TOTAL, f"{CLASS}{kv}", f"{YEAR}{year}"]
        if large:
            rows.append(EXAMPLE_2)
        pieces.append(Piece(frozenset(rows), (utility, maker), cell.ticks, cell.failures))
    return pieces


def _frozen(example: str, table: Table, withheld: set[str]) -> dict[str, Any]:
    def values(row: Any) -> dict[str, Any]:
        group = row.values["group"]
        hidden = row_name(example, group) in withheld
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
