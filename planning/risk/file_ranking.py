"""Ranks the units in a file by weighted aspects. The file has `unit` and a column for each aspect.

Nothing is stored.
"""

import math
from collections import Counter
from collections.abc import Sequence

from django.utils import timezone

from core.wording import counted
from lifestats.ranking import rank_by_aspects
from reports.left_out import COLUMNS
from reports.result import Body, Column, Format, Parameter, Report, Row, Table
from tabular.errors import CellError, FileError
from tabular.numbers import DecimalMark
from tabular.numeric_table import Heading, label, number, read_figures, refuse
from tabular.words import fold

UNIT = Heading("unit", label, ("units", "transformer"))
RANKED = (
    Column("unit", "Unit", Format.TEXT),
    Column("score", "Score", Format.NUMBER),
    Column("rank", "Rank", Format.COUNT),
)


def _place(text: str, decimal: DecimalMark | None) -> float | CellError:
    """Read a cell as a number. An error is returned, not raised, because the whole column may be remarks."""
    try:
        return number(0, 10**9)(text, decimal)
    except CellError as error:
        return error


def ranking_report(
    content: bytes, name: str, given: Sequence[tuple[str, float]], sheet: str | None = None, encoding: str | None = None
) -> Report:
    """Build the report, with its rows in the file's order. Raises FileError."""
    figures = read_figures(content, [UNIT], others=_place, sheet=sheet, encoding=encoding)
    units, first = figures["unit"], dict[str, int]()
    twice = [index for index, unit in enumerate(units) if first.setdefault(unit.casefold(), index) != index]
    refuse([figures.fault(index, "unit", "This unit has an earlier row. Keep one.") for index in twice])
    aspects = [each for each in figures.columns if each != UNIT.name]
    weights = _weights(aspects, given)
    # Skip a column with no number in it, such as remarks, unless it was given a weight.
    unused = [each for each in aspects if float not in map(type, figures[each]) and each not in weights]
    cells = ((index, each, cell) for each in aspects if each not in unused for index, cell in enumerate(figures[each]))
    refuse([figures.fault(index, each, str(cell)) for index, each, cell in cells if isinstance(cell, CellError)])
    stated = ", ".join(
        f"{each} {weights.get(each, 1):g} ({'yours' if each in weights else 'default'})"
        for each in aspects
        if each not in unused
    )
    weights = {each: weights.get(each, 1.0) for each in aspects if each not in unused}
    if not any(weights.values()):
        raise FileError("No aspect counts. Give a column of figures after unit, with a weight of more than 0.")
    ranking = rank_by_aspects(list(zip(*(figures[each] for each in weights), strict=True)), list(weights.values()))
    rows, warnings = (
        [],
        [*figures.notes, *(f"The column “{each}” has no usable figure, and is left out." for each in unused)],
    )
    for unit, score, rank in zip(units, ranking.scores.tolist(), ranking.ranks.tolist(), strict=True):
        known = not math.isnan(score)
        rows.append(Row({"unit": unit, "score": score if known else None, "rank": int(rank) if known else None}))
    if gaps := [row.values["unit"] for row in rows if row.values["rank"] is None]:
        warnings.append(f"Not assessed, for want of an aspect: {counted(len(gaps), 'unit')}, such as {gaps[0]}.")
    body = Body(Table(RANKED, rows), "The lowest score is the worst unit, and has rank 1. Equal scores share a rank.")
    parameters = [Parameter("file", "File", name, name), Parameter("weights", "Weights", weights, stated)]
    title = "Ranking by weighted aspects"
    return Report("ranking", title, timezone.localdate(), parameters, body, Table(COLUMNS, []), warnings)


def _weights(aspects: Sequence[str], given: Sequence[tuple[str, float]]) -> dict[str, float]:
    """Match the given weights to the file's columns, and return them by column name. Raises FileError."""
    columns = {fold(each): each for each in aspects}
    for names, where in ((aspects, "column"), ([name for name, _ in given], "--weight")):
        for key, count in Counter(map(fold, names)).items():
            if key not in columns:
                named = next(name for name in names if fold(name) == key)
                raise FileError(f"--weight: There is no aspect “{named}”. The file has: {', '.join(aspects)}.")
            if count > 1:
                raise FileError(f"More than one {where} is for “{columns[key]}”. Keep one.")
    return {columns[fold(name)]: weight for name, weight in given}
