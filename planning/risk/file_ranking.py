"""Ranks the units in a file by weighted aspects. The file has `unit` and a column for each aspect.

Nothing is stored.
"""

import math
from collections import Counter
from collections.abc import Sequence

from django.utils import timezone

from core.wording import counted, listed
from lifestats.ranking import rank_by_aspects
from reports.left_out import COLUMNS
from reports.result import Body, Column, Format, Parameter, Report, Row, Table
from reports.warnings import ReportWarning
from tabular.errors import CellError, FileError
from tabular.numbers import DecimalMark
from tabular.numeric_table import Figures, Heading, label, number, read_figures, refuse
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
    _refuse_repeated_units(figures)
    aspects = [column for column in figures.columns if column != UNIT.name]
    own_weights = _weights(aspects, given)
    # Skip a column with no number in it, such as remarks, unless it was given a weight.
    used = [aspect for aspect in aspects if aspect in own_weights or float in map(type, figures[aspect])]
    _refuse_bad_cells(figures, used)
    weights = {aspect: own_weights.get(aspect, 1.0) for aspect in used}
    if not any(weights.values()):
        raise FileError("No aspect counts. Give a column of figures after unit, with a weight of more than 0.")

    rows = _ranked_rows(figures, weights)
    body = Body(Table(RANKED, rows), "The lowest score is the worst unit, and has rank 1. Equal scores share a rank.")
    stated = []
    for aspect, weight in weights.items():
        origin = "yours" if aspect in own_weights else "default"
        stated.append(f"{aspect} {weight:g} ({origin})")
    parameters = [Parameter("file", "File", name, name), Parameter("weights", "Weights", weights, ", ".join(stated))]
    warnings = _warnings(figures, [aspect for aspect in aspects if aspect not in used], rows)
    title = "Ranking by weighted aspects"
    return Report("ranking", title, timezone.localdate(), parameters, body, Table(COLUMNS, []), warnings)


def _refuse_repeated_units(figures: Figures) -> None:
    seen = set()
    faults = []
    for index, unit in enumerate(figures["unit"]):
        if unit.casefold() in seen:
            faults.append(figures.fault(index, "unit", "This unit has an earlier row. Keep one."))
        seen.add(unit.casefold())
    refuse(faults)


def _refuse_bad_cells(figures: Figures, aspects: Sequence[str]) -> None:
    faults = []
    for aspect in aspects:
        for index, cell in enumerate(figures[aspect]):
            if isinstance(cell, CellError):
                faults.append(figures.fault(index, aspect, str(cell)))
    refuse(faults)


def _ranked_rows(figures: Figures, weights: dict[str, float]) -> list[Row]:
    by_unit = list(zip(*(figures[aspect] for aspect in weights), strict=True))
    ranking = rank_by_aspects(by_unit, list(weights.values()))
    rows = []
    for unit, score, rank in zip(figures["unit"], ranking.scores.tolist(), ranking.ranks.tolist(), strict=True):
        if math.isnan(score):
            rows.append(Row({"unit": unit, "score": None, "rank": None}))
        else:
            rows.append(Row({"unit": unit, "score": score, "rank": int(rank)}))
    return rows


def _warnings(figures: Figures, unused: Sequence[str], rows: Sequence[Row]) -> list[ReportWarning]:
    warnings = [ReportWarning("file-note", note) for note in figures.notes]
    for column in unused:
        warnings.append(ReportWarning("unused-column", f"The column “{column}” has no usable figure, and is left out."))
    if unranked := [row.values["unit"] for row in rows if row.values["rank"] is None]:
        text = f"Not assessed, for want of an aspect: {counted(len(unranked), 'unit')}, such as {unranked[0]}."
        warnings.append(ReportWarning("unranked", text))
    return warnings


def _weights(aspects: Sequence[str], given: Sequence[tuple[str, float]]) -> dict[str, float]:
    """Match the given weights to the file's columns, and return them by column name. Raises FileError."""
    columns = {fold(aspect): aspect for aspect in aspects}
    for names, where in ((aspects, "column"), ([name for name, _ in given], "--weight")):
        for key, count in Counter(map(fold, names)).items():
            if key not in columns:
                named = next(name for name in names if fold(name) == key)
                raise FileError(f"--weight: There is no aspect “{named}”. The file has: {listed(aspects, None)}.")
            if count > 1:
                raise FileError(f"More than one {where} is for “{columns[key]}”. Keep one.")
    return {columns[fold(name)]: weight for name, weight in given}
