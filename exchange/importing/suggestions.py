"""Suggest an item for each column that is not matched, from its values and the words in its heading.

A suggestion is never applied until the user accepts it. Likeness of spelling alone is only a hint.
"""

import re
from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

from exchange.importing.headings import column_for, mentioned_column, name_in, nearest_column, possible_column
from exchange.importing.sheet import MIN_FIT, Sheet
from records.extras import is_extra
from records.value_types import Choice, Date, Ratings
from records.vocabulary import tokens, word_list
from records.windings import KV_ITEMS
from tabular.numbers import heading_unit

# The share of a column's cells that must suit an item, for the values alone to suggest it.
MIN_FIT_ALONE = 0.7
# The same, if the heading names the item. Below it, a "Status" is more likely the record's than the unit's.
MIN_FIT_NAMED = 0.25
# Usual system and winding voltages. Those that are also usual ratings, such as 10, 20 and 30, are left out.
USUAL_KV = {3.3, 4.16, 6.3, 6.6, 10.5, 11, 12.47, 13.2, 13.8, 22, 23, 33, 34.5, 46, 66, 69, 110, 115, 132, 138, 154}
USUAL_KV |= {161, 220, 225, 230, 275, 330, 345, 380, 400, 500, 765}


class Suggestion(NamedTuple):
    name: str
    why: str


def survey(sheet: Sheet) -> dict[str, Any]:
    """Return the data for the page that matches columns, so that the page need not read the file again."""
    table = sheet.table
    suggested = suggest_columns(sheet)
    columns = [
        {
            "heading": heading,
            "name": name,
            "near": None if name or heading in suggested else sheet.hint(heading),
            "suggested": suggested.get(heading),
            "instead": dict(_better_items(sheet, heading)),
            "samples": sheet.samples[heading].shown,
        }
        for heading, name in sheet.matched.items()
    ]
    where = {name: getattr(table, name) for name in ("sheets", "sheet", "header_row", "encoding", "notes")}
    return {
        **where,
        "encodings": [list(candidate) for candidate in table.encodings],
        "rows": len(table.rows),
        "columns": columns,
    }


def _better_items(sheet: Sheet, heading: str) -> Iterator[tuple[str, str]]:
    """For each need that either of two items meets, yield both if this column suits the second at least as well."""
    sample = sheet.samples[heading]
    items = sheet.rules.columns
    for need in sheet.rules.needs:
        match need.columns:
            case ((first,), (second,)) if sample.common and sample.fit(items[second]) >= sample.fit(items[first]):
                yield first, second


def suggest_columns(sheet: Sheet) -> dict[str, Suggestion]:
    """Return a suggestion for some of the unmatched headings. No two are for the same item, except MVA stages."""
    finder = _Finder(sheet)
    sources = (finder.stages, finder.by_heading, finder.voltages, finder.by_values, finder.dirty, finder.only_date)
    for source in (*sources, finder.ids):
        for heading, suggestion in source():
            if heading not in finder.found and (suggestion.name not in finder.taken or source == finder.stages):
                finder.found[heading] = suggestion
                finder.taken.add(suggestion.name)
    return finder.found


class _Finder:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.kind = sheet.kind
        self.columns = sheet.rules.columns
        self.samples = sheet.samples
        self.taken = {*sheet.matched.values(), *sheet.options.constants}
        self.found: dict[str, Suggestion] = {}

    def free(self) -> list[str]:
        unmatched = (heading for heading, name in self.sheet.matched.items() if not name or is_extra(name))
        rest = (heading for heading in unmatched if heading not in self.sheet.told and heading not in self.found)
        return [heading for heading in rest if not is_extra(heading.lower()) and self.samples[heading].common]

    def fit(self, heading: str, name: str) -> float:
        return self.samples[heading].fit(self.columns[name])

    def stages(self) -> Iterator[tuple[str, Suggestion]]:
        """Ratings whose headings name a stage of cooling, or are numbered, as MVA 1 and MVA 2 are."""
        for heading in self.free() if "mva" in self.columns else ():
            words = set(name_in(heading))
            rest = words - word_list(self.kind.name, "stage") - set("1234")
            named = (
                not rest or column_for(self.kind, " ".join(word for word in name_in(heading) if word in rest)) == "mva"
            )
            staged = words & word_list(self.kind.name, "stage") or self.columns["mva"].value_type.unit_in(heading)
            if named and staged and rest != words and self.fit(heading, "mva") >= MIN_FIT_ALONE:
                yield heading, Suggestion("mva", "one stage of the rating")

    def by_heading(self) -> Iterator[tuple[str, Suggestion]]:
        for heading in self.free():
            name = column_for(self.kind, heading) or possible_column(self.kind, heading)
            if name and name != "user_id" and self.fit(heading, name) >= MIN_FIT:
                yield heading, Suggestion(name, "from its heading")
        for heading in self.free():
            name = mentioned_column(self.kind, heading) or nearest_column(self.kind, heading)
            value_type = self.columns[name].value_type if name else None
            # Any text suits a name and any figure a number, so only dates, choices and stated units bear a heading out.
            stated = isinstance(value_type, Ratings) and value_type.unit_in(heading)
            if name and (isinstance(value_type, Date | Choice) or stated) and self.fit(heading, name) >= MIN_FIT_ALONE:
                yield heading, Suggestion(name, "from its heading and values")

    def voltages(self) -> Iterator[tuple[str, Suggestion]]:
        """Columns of usual voltages. The highest is suggested for the highest winding that has no column."""
        levels = {}
        for heading in self.free() if "h_kv" in self.columns else ():
            sample = self.samples[heading]
            unit = heading_unit(heading)
            figures = {
                text: float(text.replace(",", ".")) for text in sample.common if re.fullmatch(r"\d+([.,]\d+)?", text)
            }
            kv = {text: figure / (1000 if unit == "V" else 1) for text, figure in figures.items()}
            usual = [text for text in kv if kv[text] in USUAL_KV]
            said = unit in ("V", "kV") or word_list(self.kind.name, "voltage").intersection(tokens(heading))
            if usual and (
                sample.share(usual) >= MIN_FIT if said else not unit and len(usual) > 1 and sample.share(usual) > 0.9
            ):
                levels[heading] = median(kv.values())
        windings = [name for name in KV_ITEMS if name not in self.taken]
        # Beside known H and X columns, another voltage is more likely a test level or a busbar's than a tertiary.
        if windings != ["y_kv"]:
            for heading, name in zip(sorted(levels, key=levels.__getitem__, reverse=True), windings, strict=False):
                yield heading, Suggestion(name, "its values are usual voltages")

    def by_values(self) -> Iterator[tuple[str, Suggestion]]:
        worded = [name for name, item in self.columns.items() if isinstance(item.value_type, Choice)]
        if "vector_group" in self.columns:
            worded.append("vector_group")
        makers = word_list("population", "makers")
        for heading in self.free():
            sample = self.samples[heading]
            if sample.share(text for text in sample.common if re.search(r"[^\W\d_]{2}", text)) < MIN_FIT_ALONE:
                continue
            if sample.share(text for text in sample.common if text.lower() in ("yes", "no", "none", "other")) > MIN_FIT:
                continue
            fitting = [name for name in worded if self.fit(heading, name) >= MIN_FIT_ALONE]
            named = (text for text in sample.common if {"".join(tokens(text)), *tokens(text)[:1]} & makers)
            if len(fitting) == 1:
                yield heading, Suggestion(fitting[0], "from its values")
            elif sample.share(named) >= MIN_FIT:
                yield heading, Suggestion("manufacturer", "its values are manufacturers")

    def dirty(self) -> Iterator[tuple[str, Suggestion]]:
        """Columns whose headings name an item, although most of their cells cannot be read as it."""
        for heading in self.free():
            name = column_for(self.kind, heading)
            if name and MIN_FIT_NAMED <= self.fit(heading, name) < MIN_FIT:
                yield heading, Suggestion(name, "from its heading and some of its values")

    def only_date(self) -> Iterator[tuple[str, Suggestion]]:
        if self.kind.date not in self.taken:
            dated = [heading for heading in self.free() if self._holds_dates(heading)]
            if len(dated) == 1:
                yield dated[0], Suggestion(self.kind.date, "it is the only other column of dates")

    def _holds_dates(self, heading: str) -> bool:
        sample = self.samples[heading]
        with_year = sample.share(text for text in sample.common if re.search(r"(?<!\d)(19|20)\d\d(?!\d)|/\d\d?/", text))
        return with_year >= MIN_FIT_ALONE and self.fit(heading, self.kind.date) >= MIN_FIT_ALONE

    def ids(self) -> Iterator[tuple[str, Suggestion]]:
        if any(set(names) <= self.taken for names in self.sheet.rules.identities):
            return
        for heading in self.free():
            if "user_id" in (column_for(self.kind, heading), possible_column(self.kind, heading)):
                yield heading, Suggestion("user_id", "from its heading")
        for heading in self.free():
            sample = self.samples[heading]
            coded = sample.share(
                text for text in sample.common if re.fullmatch(r"(?=.*\d)(?=.*[A-Za-z])\S{2,30}", text)
            )
            if coded >= MIN_FIT_ALONE and len(sample.counts) >= 0.9 * sample.size:
                yield heading, Suggestion("user_id", "nearly every row has a code of its own")
