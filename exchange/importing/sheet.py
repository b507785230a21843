"""Read a file's table, and match its headings to our columns."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from exchange.files import FILES, FileKind
from exchange.importing.headings import certain_column, column_for, is_duration, nearest_column
from exchange.importing.kinds import Rules, rules_for
from exchange.importing.options import Options
from exchange.importing.samples import Sample
from records.extras import KEPT, OWN, heading_problem, is_extra
from records.items import Item
from records.value_types import MultipleChoice, Ratings
from tabular.durations import names_its_unit
from tabular.errors import FileError
from tabular.reading import Table, read_table
from tabular.words import fold, tidy

# The columns that we add to a file of refused rows. They are ignored, so that the corrected file can be imported.
REFUSAL_HEADINGS = ("row_in_original", "why_refused")
# The share of its cells that must suit an item, for a column to be matched by a word of the vocabulary.
MIN_FIT = 0.5


@dataclass(frozen=True)
class Sheet:
    kind: FileKind
    table: Table
    options: Options
    # True in the browser, where the user can be asked what a command must assume.
    can_ask: bool = False

    @classmethod
    def read(
        cls,
        kind: FileKind,
        data: bytes,
        options: Options,
        also_known: Collection[str] = (),
        *,
        bulk: bool = False,
        can_ask: bool = False,
    ) -> "Sheet":
        theirs = {fold(heading) for heading in (*options.columns, *options.headings, *also_known)} - {""}

        def is_column(heading: str) -> bool:
            return fold(heading) in theirs or is_extra(heading.lower()) or column_for(kind, heading) is not None

        table = read_table(
            data, is_column, sheet=options.sheet, header_row=options.header_row, encoding=options.encoding, bulk=bulk
        )
        return cls(kind, replace(table, header=_distinct(table.header)), options, can_ask)

    @cached_property
    def rules(self) -> Rules:
        return rules_for(self.kind)

    @property
    def keeps_typed(self) -> bool:
        """Whether a blank cell leaves a value that a person typed."""
        return self.can_ask if self.options.keep_typed is None else self.options.keep_typed

    @cached_property
    def samples(self) -> dict[str, Sample]:
        columns = zip(self.table.header, self.table.rows.columns, strict=True)
        return {heading: Sample(self.kind.name, column) for heading, column in columns}

    def place_of(self, heading: str) -> int:
        """Return the position of a heading that the user named. Raise FileError if the file lacks it."""
        header = self.table.header
        for place, written in enumerate(header):
            if key_of(written) == key_of(heading):
                return place
        raise FileError(f"The file has no column “{heading}”. It has: {', '.join(header[:30])}.")

    @cached_property
    def told(self) -> dict[str, str]:
        """The headings that the user has matched or left out."""
        told = {key_of(heading): name for heading, name in self.options.columns.items()}
        return {heading: told[key_of(heading)] for heading in self.table.header if key_of(heading) in told}

    @cached_property
    def matched(self) -> dict[str, str]:
        """Map each heading to our column, to an own column, or to "".

        The user's choice comes first, then our own name, then a certain heading, then the rest of the vocabulary.
        """
        names = self._certain | self._recognised
        kept = set(map(key_of, self.options.keep))
        return {
            heading: names.get(heading) or (carried_as(heading) if key_of(heading) in kept else "")
            for heading in self.table.header
        }

    @cached_property
    def _certain(self) -> dict[str, str]:
        certain = {heading: carried_as(heading) for heading in self.table.header if is_extra(heading.lower())}
        certain |= self.told
        for exact in (True, False):
            taken = set(certain.values())
            for heading in [heading for heading in self.table.header if heading not in certain]:
                name = certain_column(self.kind, heading)
                if name and name not in taken and (not exact or fold(heading) == fold(name)):
                    certain[heading] = name
        return certain

    @cached_property
    def _recognised(self) -> dict[str, str]:
        """The other headings that the vocabulary knows, if their cells agree and no two mean the same."""
        taken = {*self._certain.values(), None}
        rest = (
            (heading, column_for(self.kind, heading)) for heading in self.table.header if heading not in self._certain
        )
        recognised = {
            heading: name for heading, name in rest if name and name not in taken and self._suits(heading, name)
        }
        counts = Counter(recognised.values())
        return {heading: name for heading, name in recognised.items() if counts[name] == 1}

    def _suits(self, heading: str, name: str) -> bool:
        item = self.rules.columns[name]
        sample = self.samples[heading]
        if is_duration(item.value_type) and not self.can_ask:
            stated = item.value_type.unit_in(heading) or name in self.options.units
            if not stated and not all(map(names_its_unit, sample.common)):
                return False
        # Causes and the like are mostly in the utility's own words, which the user can then explain.
        in_own_words = isinstance(item.value_type, MultipleChoice) and self.can_ask
        return bool(sample.common) and (item.required or in_own_words or sample.fit(item) >= MIN_FIT)

    @cached_property
    def forgiven(self) -> set[str]:
        """The columns whose unreadable cells are kept as text unasked.

        A command that loads without the vocabulary's wider words must not start to fail when a word is added.
        """
        loads_without = not self.rules.missing({*self._certain.values(), *self.options.constants})
        return set(self._recognised.values()) if loads_without and not self.can_ask else set()

    def places(self) -> dict[str, list[int]]:
        """Return where each of our columns is in a row. Raise FileError if the mapping cannot be used.

        Only the stages of a rating have several places.
        """
        problem = mapping_problem(self.kind, self.matched, self.options.constants, self.told)
        if problem := problem or self.rules.mapping_problem(self):
            raise FileError(problem)
        places: dict[str, list[int]] = {}
        for place, (heading, name) in enumerate(self.matched.items()):
            if name:
                places.setdefault(name, []).append(place)
            elif heading not in self.told:
                self._refuse_another_kind(heading)
        for place in map(self.place_of, self.options.keep):
            places.setdefault(carried_as(self.table.header[place]), [place])
        return places

    def _refuse_another_kind(self, heading: str) -> None:
        if self.kind.has_units and self.kind.date not in self.matched.values():
            for other in FILES.values():
                if fold(heading) == fold(other.date):
                    raise FileError(f"It has the column “{heading}” and no in-service date. Load it as {other.name}.")

    def skipped(self) -> list[str]:
        """Return the headings of the columns that have data but are not imported."""
        unused = (heading for heading, name in self.matched.items() if not name and self._has_data(heading))
        return [heading for heading in unused if heading not in REFUSAL_HEADINGS]

    def _has_data(self, heading: str) -> bool:
        if self.samples[heading].counts:
            return True
        return any(map(str.strip, self.table.rows.columns[self.table.header.index(heading)].used()))

    def not_loaded(self) -> Iterator[str]:
        """Yield a note for each skipped column, unless the user chose to skip it or chooses rows by it."""
        choosing = set(map(key_of, (*self.options.only, *self.options.skip)))
        for heading in self.skipped():
            if heading not in self.told and key_of(heading) not in choosing:
                near = self.hint(heading)
                yield f"The column “{heading}” is not loaded." + (f" Is it {near}?" if near else "")

    def hint(self, heading: str) -> str | None:
        """Return the column that an unmatched heading names or is spelt like, unless the file has that column."""
        near = column_for(self.kind, heading) or nearest_column(self.kind, heading)
        return None if near in self.matched.values() else near


def key_of(word: str) -> str:
    return tidy(word).casefold()


def carried_as(heading: str) -> str:
    """Return the name under which a column's text is stored as it is: `own:Heading`, or an export's `kept:item`."""
    if heading.lower().startswith(KEPT):
        return heading.lower()
    return OWN + (heading[len(OWN) :] if heading.lower().startswith(OWN) else heading).strip()


def mapping_problem(
    kind: FileKind, matched: dict[str, str], constants: Collection[str], told: Collection[str], labels: bool = False
) -> str | None:
    """Return why these columns cannot be loaded. `told` holds the headings that the user matched.

    With `labels`, a missing column is called what the page calls it.
    """
    rules = rules_for(kind)
    for name, count in Counter(filter(None, matched.values())).items():
        headings = [heading for heading, matched_name in matched.items() if matched_name == name]
        stages = name in rules.columns and isinstance(rules.columns[name].value_type, Ratings)
        if count > 1 and not (stages and all(heading in told for heading in headings)):
            listed = " and ".join(f"“{heading}”" for heading in headings)
            return f"The columns {listed} are both {name}. Leave one of them out."
        if name.startswith(OWN) and (problem := heading_problem(name.removeprefix(OWN))):
            return f"The column “{headings[0]}” cannot be kept. {problem}"
        if name.startswith(KEPT) and not rules.can_keep(name.removeprefix(KEPT)):
            return f"The column “{headings[0]}” names no item whose text can be kept. Leave it out."
    if needed := rules.missing({*matched.values(), *constants}):
        some = ", ".join(list(matched)[:30])
        if labels:
            needed = " ".join(_labelled(word, rules.columns) for word in needed.split())
        return f"A {kind.name} file needs the column {needed}. Match one of these to it: {some}."
    return None


def _labelled(word: str, columns: Mapping[str, Item]) -> str:
    name = word.rstrip(",")
    return word.replace(name, f"“{columns[name].title}”") if name in columns else word


def _distinct(header: tuple[str, ...]) -> tuple[str, ...]:
    """Make the headings unique, by adding the column's position to an empty or repeated one."""
    seen: set[str] = set()
    names = []
    for place, heading in enumerate(map(tidy, header), start=1):
        names.append(f"{heading} [column {place}]".strip() if not heading or heading.casefold() in seen else heading)
        seen.add(heading.casefold())
    return tuple(names)
