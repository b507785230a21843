"""The steps of an import that a kind of record can change. Each has a default."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import time
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from exchange.files import IDENTITY, FileKind
from exchange.importing.cells import Reading
from population.models import Unit
from records.items import Item
from records.value_types import Conventions, Date
from tabular.timestamps import time_in

if TYPE_CHECKING:
    from exchange.importing.lines import Line, Lines
    from exchange.importing.load import LoadResult
    from exchange.importing.match_units import LinesByUnit, Target, UnitMatcher
    from exchange.importing.row_errors import RowError
    from exchange.importing.sheet import Sheet
    from exchange.models import Import
    from participants.models import Organisation
    from population.dossier import Dossier
    from population.models import UnitRecord


class Need(NamedTuple):
    """Something that a first report needs. The page that matches columns starts with these."""

    label: str
    # Any one of these sets of columns supplies it. If it is missing, the page asks for one column.
    columns: tuple[tuple[str, ...], ...]
    # What happens without it. Empty if the file cannot be loaded without it.
    without: str = ""


def clock_of(name: str) -> str:
    """Return the key under which a line holds the time of day that stood in this date column."""
    return f"{name} at"


class Rules:
    """How one kind of file is read. One instance serves every import, so it must hold nothing about a file."""

    # Columns that a file may have, although they are not stored. `complete` turns them into items.
    extra_columns: ClassVar[Mapping[str, Item]] = {}
    # For each of those, the item under which its text is kept if it cannot be read.
    kept_as: ClassVar[Mapping[str, str]] = {}
    # Any one of these sets of columns says which unit a row is about.
    identities: ClassVar[tuple[tuple[str, ...], ...]] = (("user_id",), IDENTITY)
    # The columns that `screen` reads. With none, it is not called.
    screened_by: ClassVar[Collection[str]] = ()

    def __init__(self, kind: FileKind) -> None:
        self.kind = kind

    @cached_property
    def columns(self) -> dict[str, Item]:
        """Every column that a heading can be matched to."""
        return self.kind.columns | dict(self.extra_columns)

    @property
    def needs(self) -> list[Need]:
        required = (Need(item.label, ((item.name,),)) for item in self.kind.model.layout.required)
        return [Need("Your ID, or the maker and serial", self.identities), *required]

    def missing(self, present: Collection[str]) -> str | None:
        """Return the column that a file with only these columns lacks, or None if it can be loaded."""
        if not any(set(names) <= set(present) for names in self.identities):
            return ", or ".join(" and ".join(names) for names in reversed(self.identities))
        return None if self.kind.has_units or self.kind.date in present else self.kind.date

    def certain_column(self, heading: str, usual: str | None) -> str | None:
        """Return the column that a heading means whatever its cells hold. `usual` is what the vocabulary gives."""
        return usual

    def mapping_problem(self, sheet: "Sheet") -> str | None:
        """Return a further reason why the sheet's columns cannot be loaded as they are matched."""
        return None

    def unit_doubt(self, item: Item, heading: str) -> str:
        """Return why plain numbers under a heading that names no unit of the item cannot be read, or ""."""
        return ""

    def can_keep(self, name: str) -> bool:
        """Return whether a row may load with this item empty and its text kept. What identifies a record may not."""
        if name in ("user_id", "reference"):
            return False
        return self.kind.model.can_keep(name) or (self.kind.has_units and name in Unit.layout)

    def read_cell(self, item: Item, text: str, conventions: Conventions) -> Any:
        """Return a cell's value or a `Reading`, or raise CellError. This runs once for each distinct text."""
        value = item.value_type.read(text, conventions)
        # Databases write midnight after a date whose time is not known.
        if (
            value
            and isinstance(item.value_type, Date)
            and (clock := time_in(text))
            and clock.replace(tzinfo=None) != time()
        ):
            return Reading(value, {clock_of(item.name): clock})
        return value

    def screen(self, line: "Line", lines: "Lines") -> None:
        """Raise SetAsideError for a row that is not for us. This runs before a row is refused for its cells."""

    @property
    def unit_columns(self) -> Collection[str]:
        """The columns that `find_unit` reads."""
        return (*(name for names in self.identities for name in names), "station", self.kind.date)

    def find_unit(self, matcher: "UnitMatcher", values: dict[str, Any]) -> "Target":
        """Return the row's unit, or raise RefusedRowError or SetAsideError."""
        return matcher.target(values)

    def doubts_about_units(self, groups: "LinesByUnit", utility: "Organisation") -> Iterable["RowError"]:
        """Return warnings about the units that the rows were given to. This sees the whole file at once."""
        return ()

    def complete(self, line: "Line", lines: "Lines") -> None:
        """Add what follows from several cells of a row. Use `lines.offer`, `warn`, `keep` and `reject`."""
        time_item = self.kind.model.time_item
        if time_item and (clock := line.values.get(clock_of(self.kind.date))):
            value = self.columns[time_item].value_type.read(clock.strftime("%H:%M:%S"), Conventions())
            lines.offer(line, self.kind.date, time_item, value)

    def partition(
        self, records: list[Any], group: Sequence["Line"], lines: "Lines"
    ) -> Iterable[tuple[list[Any], Sequence["Line"]]]:
        """Split a unit's stored records and rows into parts. A row is compared only with the records of its part."""
        return [(records, group)]

    def corrected_record(self, dossier: "Dossier", group: Sequence["Line"], lines: "Lines") -> "UnitRecord | None":
        """Return the stored record that a unit's row corrects, although it matches none. `group` has the unit's rows.

        To refuse the row, add to its `errors`.
        """
        return None

    def before_update(self, record: Any, line: "Line", values: dict[str, Any], lines: "Lines") -> None:
        """Change the values that a row is about to give to a stored record."""

    def would_be_missed(self, line: "Line") -> bool:
        """Whether a rate may be wrong without this row. A cell that cannot be read is empty in the line."""
        return False

    def finish(self, outcome: "LoadResult", job: "Import") -> None:
        """Do what follows from a whole file. This runs in the load's transaction, and not for a preview."""
