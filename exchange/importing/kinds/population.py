"""Read a register: its status column, vector groups, and voltages as registers write them."""

import math
import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, ClassVar

from django.db.models import IntegerChoices

from exchange.importing.cells import Reading
from exchange.importing.headings import name_in
from exchange.importing.kinds.base import Need, Rules
from exchange.importing.lines import Line, Lines
from population.choices import Connection
from population.dossier import Dossier
from population.models import Installation
from records.extras import KEPT
from records.items import Item
from records.value_types import Choice, Conventions, Kilovolts, ValueType
from records.vocabulary import choice_for, word_list
from records.windings import KV_ITEMS, further_windings
from tabular.errors import CellError
from tabular.numbers import holds_further_kv
from tabular.vector_groups import read_vector_group
from tabular.words import read_flag

# A winding of this many kV or more is doubted if its rated current would be less than this many amperes.
MIN_DOUBTED_KV = 100
MIN_AMPERES = 5
# A rating of no stated unit is doubted if, in MVA, it would put more than this many amperes through the H winding.
MAX_AMPERES = 6000
LEFT_SERVICE = "The unit has left service, but has no removal date. It is left out of rates until it has one."
CONNECTIONS = ("h_connection", "x_connection", "y_connection")


class Status(IntegerChoices):
    IN_SERVICE = 1, "In service"
    RETIRED = 2, "Retired"
    SPARE = 3, "Spare"


class StatusWord(Choice):
    """A status. It is on no form, so a number is the utility's own code, and must be explained."""

    def find(self, text: str) -> int | None:
        return None if re.search(r"\d", text) else super().find(text)

    @property
    def _refusal(self) -> str:
        return f"Choose from: {'; '.join(self.labels.values())}."


STATUS = StatusWord(Status)


class VectorGroup(ValueType):
    def _read(self, text: str, conventions: Conventions) -> tuple[str, ...]:
        return read_vector_group(text)

    def _write(self, value: tuple[str, ...]) -> str:
        return ", ".join(filter(None, value))


class PopulationRules(Rules):
    extra_columns: ClassVar = {
        "status": Item("status", "", "Status (in service, retired or spare)", STATUS),
        "vector_group": Item("vector_group", "", "Vector group (gives the connections)", VectorGroup()),
    }
    kept_as: ClassVar = {"status": "removed", "vector_group": "h_connection"}

    @property
    def needs(self) -> list[Need]:
        return [
            *super().needs,
            Need("In-service date", (("in_service",),), "Without it, a unit earns no service years."),
            Need("High voltage", (("h_kv",),), "Without it, a unit is in no voltage class."),
            Need("Rating", (("mva",),), "Without it, reports cannot go by size."),
            Need("Removal date or status", (("removed",), ("status",)), "Without it, all are taken as in service."),
        ]

    @property
    def unit_columns(self) -> Collection[str]:
        """An earlier unit is found by its time at a position."""
        return (*super().unit_columns, "removed", "assumed")

    def read_cell(self, item: Item, text: str, conventions: Conventions) -> Any:
        if item.name == "removed" and _says_not_removed(text):
            return None
        value = super().read_cell(item, text, conventions)
        if not (value and isinstance(item.value_type, Kilovolts)):
            return value
        if not holds_further_kv(text, decimal=conventions.decimal, unit=conventions.unit):
            return value
        try:
            further = further_windings(item.name, item.value_type.read_all(text, conventions), {})
        except CellError:
            further = {}
        warning = "Only the first voltage is kept. To keep each winding’s, give H, X and Y a column each."
        return Reading(value, further, "" if further else warning)

    def would_be_missed(self, line: Line) -> bool:
        return True

    def complete(self, line: Line, lines: Lines) -> None:
        super().complete(line, lines)
        if not _voltage_in_doubt(line, lines):
            _sort_sides(line, lines)
            _doubt_rating(line, lines)
        if line.values.get("vector_group"):
            _connections(line, lines)
        if line.values.get("status"):
            _status(line, lines)

    def before_update(self, record: Installation, line: Line, values: dict[str, Any], lines: Lines) -> None:
        """A spare's row may give no date, while the stored installation has one and still runs."""
        ended = record.removed or values.get("removed") or values.get(KEPT + "removed")
        if line.values.get("status") == Status.SPARE and record.in_service and not ended:
            values[KEPT + "removed"] = lines.cell(line, "status") or Status.SPARE.label
            lines.warn(line, "status", LEFT_SERVICE)

    def corrected_record(self, dossier: Dossier, group: Sequence[Line], lines: Lines) -> Installation | None:
        """A unit's only row, which overlaps its only installation, corrects that one's date if the user says so."""
        if len(group) > 1 or len(stored := dossier.live(Installation)) != 1:
            return None
        line = group[0]
        only = stored[0]
        start = line.values.get("in_service")
        end = line.values.get("removed")
        if not (start and only.in_service) or "removed" in only.kept:
            return None
        ended = dossier.ledger.ends[only.uid]
        if (end and not only.in_service.is_before(end)) or (ended and not start.is_before(ended)):
            return None
        station = line.values.get("station", "").casefold()
        if station and only.station and station != only.station_key:
            return None
        if lines.sheet.options.correct_dates:
            return only
        message = (
            f"The unit’s only installation is from {only.in_service}. If it was installed twice, give a row for each."
        )
        line.errors.append(lines.row_error(line, "in_service", message, "correct_dates"))
        return None


def _says_not_removed(text: str) -> bool:
    """Return whether a cell for the removal date says "no" or "in service" instead."""
    if re.search(r"\d", text):
        return False
    try:
        return not read_flag(text)
    except CellError:
        return choice_for("population", STATUS, text) == Status.IN_SERVICE


def _voltage_in_doubt(line: Line, lines: Lines) -> bool:
    """Keep a row's voltages as text if its rating cannot have them: they may be volts. Return whether it did."""
    values = line.values
    options = lines.sheet.options
    if not values.get("mva"):
        return False
    highest = max(values["mva"]) * 1000 / (math.sqrt(3) * MIN_AMPERES)
    doubted = [name for name in KV_ITEMS if (kv := values.get(name)) and kv >= MIN_DOUBTED_KV and kv > highest]
    # The user, or the cell itself, may have said what it is in.
    if not doubted or doubted[0] in options.units or "kv" in lines.cell(line, doubted[0]).lower():
        return False
    if "utility" in lines.places and lines.heading(doubted[0]) == doubted[0]:
        # This is our own export, and it must load back as it was stored.
        return False
    if options.doubtful_voltages == "V":
        values.update({name: values[name] / 1000 for name in KV_ITEMS if (values.get(name) or 0) >= MIN_DOUBTED_KV})
    if options.doubtful_voltages or not any(lines.cell(line, name) for name in doubted):
        return False
    why = "So small a rating cannot have this voltage in kV. It may be in volts, so the unit is in no voltage class."
    for name in [name for name in KV_ITEMS if values.get(name)]:
        if lines.cell(line, name):
            lines.keep(line, name, why, "doubtful_voltages")
        else:
            del values[name]
    return True


def _doubt_rating(line: Line, lines: Lines) -> None:
    """Keep a rating as text if nothing gives its unit, and its voltage cannot have so many MVA: it may be in kVA."""
    ratings = line.values.get("mva")
    kv = line.values.get("h_kv")
    if not (ratings and kv) or max(ratings) * 1000 / (math.sqrt(3) * kv) <= MAX_AMPERES:
        return
    cell = lines.cell(line, "mva")
    value_type = lines.sheet.rules.columns["mva"].value_type
    stated = "mva" in lines.sheet.options.units or "va" in cell.lower() or value_type.unit_in(lines.heading("mva"))
    if cell and not stated:
        lines.keep(line, "mva", "So many MVA are too much for this voltage. The rating may be in kVA.", "mva")


@lru_cache(256)
def _names_a_side(heading: str) -> bool:
    return bool(word_list("population", "side").intersection(name_in(heading)))


def _sort_sides(line: Line, lines: Lines) -> None:
    """Make H the higher of a primary and a secondary. The side's other columns go with its voltage."""
    values = line.values
    if not (values.get("h_kv") and values.get("x_kv") and values["x_kv"] > values["h_kv"]):
        return
    sided = [name for name in lines.places if name.startswith(("h_", "x_")) and _names_a_side(lines.heading(name))]
    if {"h_kv", "x_kv"} <= set(sided):
        lines.warn(line, "x_kv", "The secondary has the higher voltage, so it is loaded as the H winding.")
        line.sources = {("x" if name[0] == "h" else "h") + name[1:]: name for name in sided}
        for new in [new for new in line.sources if new not in sided and new in lines.places]:
            message = "Another column also gives this winding’s value. Name both by side, or both by voltage."
            line.errors.append(lines.row_error(line, new, message))
        pairs = [(prefix + new, prefix + old) for new, old in line.sources.items() for prefix in ("", KEPT)]
        values.update({new: values.pop(old) for new, old in pairs if old in values})


def _connections(line: Line, lines: Lines) -> None:
    windings = line.values["vector_group"]
    for name, wording in zip(CONNECTIONS, windings, strict=False):
        # A vector group does not say whether a wye is grounded.
        if wording and (wording, line.values.get(name)) != ("Wye", Connection.GROUNDED_WYE):
            lines.offer(line, "vector_group", name, Connection[wording.upper()].value)
    if not any(windings) or len(windings) > len(CONNECTIONS):
        lines.warn(line, "vector_group", "Form 1 has no place for some of these connections.")


def _status(line: Line, lines: Lines) -> None:
    """A unit that has left service on an unknown date must not earn service until today."""
    values = line.values
    status = line.values["status"]
    if not lines.cell(line, "spare"):
        values["spare"] = status == Status.SPARE
    elif values.get("spare") != (status == Status.SPARE):
        lines.warn(line, "status", "This does not agree with the row’s column for spares, which is used.")
    if values.get("removed") or values.get(KEPT + "removed"):
        if status == Status.IN_SERVICE:
            lines.warn(line, "status", "The row also has a removal date, which is used.")
    elif status == Status.IN_SERVICE:
        values[KEPT + "removed"] = None
    elif status == Status.RETIRED or values.get("in_service"):
        values.pop("removed", None)
        values[KEPT + "removed"] = lines.cell(line, "status") or Status(status).label
        line.kept.append(lines.row_error(line, "status", LEFT_SERVICE))


RULES = PopulationRules
