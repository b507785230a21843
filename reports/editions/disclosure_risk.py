"""Find what a reader could learn by comparing a new edition with earlier ones.

In each table, a reader knows the sum of some blocks of classes or years: each shown row, and the withheld rows together
(the total less the rest). Where the blocks of two editions differ, subtraction cuts them into smaller ones.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, compress

import numpy as np

from core.wording import listed
from lifestats.withholding import exposing_sum, publishable
from reports.editions.build import Draft
from reports.editions.contributions import Contributions, summed
from reports.editions.differences import Difference, subtract
from reports.editions.rows import CLASS, EXAMPLE_2, TOTAL, YEAR, in_words, merged, short_name
from reports.models import Edition


@dataclass(frozen=True)
class Exposure:
    """A warning for the pool's staff."""

    text: str
    # The rows to withhold because of it. Empty if none was found that would help.
    rows: Sequence[str] = ()

    @property
    def to_withhold(self) -> str:
        return ", ".join(map(short_name, self.rows))


@dataclass(frozen=True)
class Block:
    """Classes or years whose sum a reader of one edition knows."""

    is_new: bool
    # The name of the row, or "" for the withheld rows together.
    row: str
    parts: frozenset[str]


def exposures(new: Edition, draft: Draft, earlier: Sequence[Edition]) -> list[Exposure]:
    """Compare an edition with earlier ones. Include withdrawn editions, because readers have kept copies."""
    exposed = [exposure for old in earlier for exposure in _beside(new, old)]
    alike = [old for old in earlier if (old.first, old.last, old.max_age) == (new.first, new.last, new.max_age)]
    if len(alike) > 1:
        exposed = exposed or list(_beside_several(new, alike))
    return exposed or list(_across_tables(new, draft, alike))


def _beside(new: Edition, old: Edition) -> Iterator[Exposure]:
    state = f"published {old.published}"
    if old.withdrawn:
        state += ", since withdrawn"
    opening = f"Beside the edition of {old.period} ({state})"
    changed: dict[str, list[str]] = defaultdict(list)
    for name in (TOTAL, EXAMPLE_2):
        shown = not any(name in edition.contributions["withheld"] for edition in (new, old))
        if shown and (what := subtract(new, [name], old, [name]).exposed()):
            changed[what].append(name)
    for table in (CLASS, YEAR):
        told: set[frozenset[str]] = set()
        for blocks in _subtractions([*_blocks(new, table, is_new=True), *_blocks(old, table, is_new=False)]):
            ours, theirs = (_parts([block for block in blocks if block.is_new is side]) for side in (True, False))
            if any(part <= ours ^ theirs for part in told):
                continue
            if what := subtract(new, ours, old, theirs).exposed():
                rows = [block.row for block in blocks if block.is_new and block.row]
                if ours != theirs:
                    told.add(ours ^ theirs)
                    yield Exposure(f"{opening}, subtraction uncovers {_first_few(ours ^ theirs)}: {what}.", rows)
                elif len(rows) == sum(block.is_new for block in blocks) == 1:
                    changed[what] += rows
                else:
                    yield Exposure(
                        f"{opening}, the sum of {_first_few(ours)} differs by {what}.",
                        _with_cover(new, old, table, rows),
                    )
    for what, names in changed.items():
        verb = "differs" if len(names) == 1 else "each differ"
        rows = [name for name in names if name == EXAMPLE_2]
        for table in (CLASS, YEAR):
            if some := [name for name in names if name.startswith(table)]:
                rows += _with_cover(new, old, table, some)
        yield Exposure(f"{opening}, {_first_few(names)} {verb} by {what}.", [] if TOTAL in names else rows)


def _with_cover(new: Edition, old: Edition, table: str, rows: list[str]) -> list[str]:
    """Return the rows to withhold so that a change in `rows` is hidden, or none if one more row is not enough.

    The change would still show in the sum of the withheld rows, unless that sum differs by others' records too.
    """
    blocks = _blocks(new, table, is_new=True)
    earlier = _parts(_blocks(old, table, is_new=False))
    hidden = _parts([block for block in blocks if block.row in ("", *rows)])
    for cover in sorted(blocks, key=lambda block: not block.parts <= hidden):
        parts = hidden | cover.parts
        if not subtract(new, parts, old, parts & earlier).exposed():
            return rows if cover.parts <= hidden else [*rows, cover.row]
    return []


def _blocks(edition: Edition, table: str, *, is_new: bool) -> list[Block]:
    parts: dict[str, set[str]] = defaultdict(set)
    for name in edition.contributions["rows"]:
        if name.startswith(table):
            row = merged(name, edition.bands)
            parts["" if row in edition.contributions["withheld"] else row].add(name)
    return [Block(is_new, row, frozenset(parts[row])) for row in sorted(parts)]


def _subtractions(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """Yield the sets of blocks in which those of one edition can usefully be taken from those of the other.

    A block that lies inside one of the other edition is always taken from it. Blocks that overlap only in part are
    tried in every combination. A block that overlaps none tells nothing new.
    """

    def holds(outer: Block, inner: Block) -> bool:
        return outer.is_new != inner.is_new and (
            inner.parts < outer.parts or (inner.parts == outer.parts and outer.is_new)
        )

    outers = [block for block in blocks if not any(holds(other, block) for other in blocks)]
    family = {outer: [outer, *(block for block in blocks if holds(outer, block))] for outer in outers}
    linked = [one for one in outers if any(one.parts & other.parts for other in outers if other is not one)]
    yield from (members for members in family.values() if len(members) > 1)
    for size in range(2, len(linked) + 1):
        for some in combinations(linked, size):
            if all(any(one.parts & other.parts for other in some if other is not one) for one in some):
                yield [member for outer in some for member in family[outer]]


def _beside_several(new: Edition, alike: Sequence[Edition]) -> Iterator[Exposure]:
    """Find classes that no two editions of one period uncover, but all of them together do."""
    ours = _blocks(new, CLASS, is_new=True)
    theirs = [block for old in alike for block in _blocks(old, CLASS, is_new=False)]
    classes = sorted(_parts(ours))
    sets = [frozenset(some) for size in range(1, len(classes)) for some in combinations(classes, size)]

    def vectors(some: Sequence[frozenset[str]]) -> np.ndarray:
        return np.array([[name in parts for name in classes] for parts in some], float).reshape(-1, len(classes))

    def follow(blocks: Sequence[Block]) -> set[frozenset[str]]:
        known = vectors([block.parts for block in blocks])
        wanted = vectors(sets)
        missed = np.abs(wanted - wanted @ np.linalg.pinv(known, 1e-9) @ known).sum(axis=1)
        return {parts for parts, error in zip(sets, missed, strict=True) if error < 1e-6}

    before = follow(theirs)
    fresh = follow([*ours, *theirs]) - before
    rows = [block.row for block in ours if block.row and block.parts not in before]
    told: list[frozenset[str]] = []
    for some in (parts for parts in sets if parts in fresh and not any(part <= parts for part in told)):
        if what := Difference.of(summed(new, some)).exposed():
            told.append(some)
            opening = f"Beside the {len(alike)} earlier editions of {new.period} together"
            yield Exposure(f"{opening}, subtraction uncovers {_first_few(some)}: {what}.", rows)


def _across_tables(new: Edition, draft: Draft, alike: Sequence[Edition]) -> Iterator[Exposure]:
    """Apply the rules of one edition to the shown rows of all editions of one period, as if they were one."""

    def shown(edition: Edition) -> dict[frozenset[int], str]:
        rows = draft.rows(edition.bands).items()
        return {cells: name for name, cells in rows if name not in edition.contributions["withheld"]}

    before = {cells: name for old in alike for cells, name in shown(old).items()}
    added = {cells: name for cells, name in shown(new).items() if cells not in before}
    if not (before and added):
        return
    cells = list(draft.cells.values())
    both = [*before, *added]
    allowed = list(compress(both, publishable(cells, both)))
    uncovering: dict[str, list[str]] = defaultdict(list)
    for row in (row for row in added if row not in allowed):
        uncovering[_how_much(draft, exposing_sum(cells, [*allowed, row]) or [])].append(added[row])
    for what, rows in uncovering.items():
        yield Exposure(
            f"Beside what is already published for {new.period}, sums and differences of {_first_few(rows)} and rows "
            f"of the other tables uncover {what}.",
            rows,
        )


def _how_much(draft: Draft, left: Sequence[float]) -> str:
    """Say how much service is in a combination of rows, and whose it is. `left` is how much it takes of each cell."""
    shares = dict(zip(draft.cells, left, strict=False))
    figures: Contributions = defaultdict(Counter)
    for piece in draft.pieces:
        if share := shares.get(piece.rows):
            who = tuple(str(key or "") for key in piece.who)
            figures[who].update(ticks=round(piece.ticks * share), failures=round(piece.failures * share))
    what = Difference.of(figures).exposed()
    if not what:
        return "the figures of one or two participants"
    takes_whole_cells = set(left) <= {0, 1}
    return what if takes_whole_cells else f"about {what}"


def _parts(blocks: Sequence[Block]) -> frozenset[str]:
    return frozenset().union(*(block.parts for block in blocks))


def _first_few(names: Sequence[str] | frozenset[str]) -> str:
    return listed([in_words(name) for name in sorted(names)])
