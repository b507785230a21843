"""Read a laboratory's file of oil results: its headings and units, and a serial that comes without its maker."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

from exchange.importing.kinds.base import Need, Rules
from exchange.importing.lines import Line, Lines
from exchange.importing.row_errors import RefusedRowError, RowError
from planning.oil.choices import Compartment, Fluid
from planning.oil.models import OilSample
from planning.oil.models.sample import GAS, MEASURED
from planning.oil.value_types import UNITS, Concentration, PowerFactor, spaced, units_named
from population.models.unit import serial_key
from records.extras import is_extra
from records.items import Item
from records.value_types import Conventions
from records.vocabulary import heading_words, suggested_choice, tokens
from tabular.errors import AmbiguousError
from tabular.numbers import point_may_mark_thousands
from tabular.words import fold, unaccented

if TYPE_CHECKING:
    from exchange.importing.match_units import Target, UnitMatcher
    from exchange.importing.sheet import Sheet

# These are matched whatever their cells hold. Left out, they would change a status without a word.
DECIDING = (*MEASURED, "compartment", "fluid", "after_processing")
FORMULAS = {name: name for name in MEASURED if OilSample.layout[name].value_type is GAS}
FORMULAS |= {"2fal": "furan_2fal", "h2o": "water", "ift": "interfacial_tension", "bdv": "breakdown_kv"}
# What a heading may say besides the name: the unit that we store, a test method or a temperature.
DETAILS = re.compile(
    r"\b(?:mg ?koh ?/ ?g|mn ?/ ?m|dyn(?:es?|as)? ?/ ?cm|kv|p\.?u|v ?/ ?v|vol|(?:astm ?)?d[ -]?\d{3,4}[a-c]?"
    r"|(?:iec|cei|nbr) ?\d{3,5}|(?:at |a |bei )?\d{2,3} ?[°ºo]? ?c|in|en|em)\b"
)
# What a file must say of a sample that is not to be judged.
USUAL = {"compartment": Compartment.MAIN_TANK, "fluid": Fluid.MINERAL_OIL}
MAX_LABEL_WORDS = 4


def _key(text: str) -> str:
    return fold("".join(tokens(unicodedata.normalize("NFKC", text))) if " " in text.strip() else unaccented(text))


@cache
def _names() -> dict[str, str]:
    listed = [(word, name) for name, tier, word in heading_words("oil") if tier != "suggest" and name in DECIDING]
    listed += [(name.replace("_", " "), name) for name in DECIDING]
    return {key: name for word, name in listed for key in (_key(word), fold(unaccented(word)))}


@lru_cache(4096)
def _deciding_column(heading: str) -> str | None:
    """Return the column that a heading such as "Hydrogen (H₂), µL/L" names."""
    text = DETAILS.sub(" ", unaccented(unicodedata.normalize("NFKC", spaced(heading))))
    for pattern in UNITS.values():
        text = pattern.sub(" ", text)
    names = _names()
    for key in (fold(text), _key(text)):
        if key in names:
            return names[key]
        for formula, name in FORMULAS.items():
            if name in (names.get(key.removeprefix(formula)), names.get(key.removesuffix(formula))):
                return name
    return None


@lru_cache(20_000)
def _is_unusual(name: str, text: str) -> bool:
    """Return whether a short text, such as "T1 OLTC", names another compartment or fluid than is judged."""
    if len(text.split()) > MAX_LABEL_WORDS or not re.search(r"[^\W\d_]{2}", text):
        return False
    value_type: Any = OilSample.layout[name].value_type
    choice = suggested_choice("oil", value_type, text)
    return choice not in (None, USUAL[name]) or (name == "fluid" and not choice and "ester" in tokens(text))


class OilRules(Rules):
    identities: ClassVar = (*Rules.identities, ("serial",))

    @property
    def needs(self) -> list[Need]:
        gases = Need("Dissolved gases", tuple((name,) for name in FORMULAS if name in MEASURED), "No status")
        return [Need("Your ID, or the serial", self.identities), *super().needs[1:], gases]

    def certain_column(self, heading: str, usual: str | None) -> str | None:
        name = usual or _deciding_column(heading)
        # Water in percent is its relative saturation.
        return None if name == "water" and "%" in units_named(heading) else name

    def mapping_problem(self, sheet: "Sheet") -> str | None:
        """Refuse to choose between two columns of one result, such as the power factor at two temperatures."""
        chosen = {name: heading for heading, name in sheet.matched.items() if name in DECIDING}
        for heading in sheet.skipped():
            name = self.certain_column(heading, None)
            if name in chosen and not ({heading, chosen[name]} & sheet.told.keys()):
                return f"The columns “{chosen[name]}” and “{heading}” are both {name}. Leave one of them out."
        return None

    def missing(self, present: Collection[str]) -> str | None:
        has_results = any(name in present for name in (*MEASURED, "after_processing", "note"))
        return super().missing(present) or (None if has_results else "h2, or another result")

    def unit_doubt(self, item: Item, heading: str) -> str:
        """Gases and water are in ppm wherever nothing else is said. Furans and power factors have no such custom."""
        if heading.strip().lower() == item.name or not isinstance(item.value_type, Concentration | PowerFactor):
            return ""
        if item.name == "furan_2fal":
            return "The heading does not say whether this is in ppm or ppb."
        if item.name == "power_factor":
            return "The heading does not say whether this is in percent or a plain ratio (pu)."
        return "The heading does not give this in ppm." if units_named(heading) else ""

    def read_cell(self, item: Item, text: str, conventions: Conventions) -> Any:
        # Many gases run to thousands, and a file of whole numbers shows no decimal mark.
        if item.value_type is GAS and conventions.decimal is None and point_may_mark_thousands(text):
            raise AmbiguousError("The point may be a decimal mark, or may mark thousands.")
        return super().read_cell(item, text, conventions)

    def find_unit(self, matcher: "UnitMatcher", values: dict[str, Any]) -> "Target":
        """A serial alone finds its unit, if no other has it."""
        units = matcher.by_serial.get(serial_key(values.get("serial", "")), ())
        if values.get("serial") and not values.get("manufacturer"):
            if len(units) == 1:
                return units[0]
            if not values.get("user_id"):
                unknown = f"{matcher.utility} has no unit with this serial. {matcher.remedy}"
                several = "Several units have this serial. Add the maker, or your ID."
                raise RefusedRowError("serial", several if units else unknown)
        try:
            return matcher.target(values)
        except RefusedRowError:
            if len(units) == 1:
                message = "The unit with this serial has another maker. Correct it, or leave this column out."
                raise RefusedRowError("manufacturer", message) from None
            raise

    def complete(self, line: Line, lines: Lines) -> None:
        """Refuse a row that would be misjudged, because a column that is not loaded says what it is."""
        super().complete(line, lines)
        unstated = [name for name in USUAL if not line.values.get(name)]
        for heading, text in _other_cells(line, lines):
            for name in (name for name in unstated if _is_unusual(name, text)):
                usual = USUAL[name].label.lower()
                message = f"This may not be {usual}. Match this column to {name}, or give every row’s {name}."
                line.errors.append(RowError(line.number, message, heading, text))
                return
            if fold(text) == "ppb" and not lines.sheet.options.units and _has_gases(line):
                message = "A unit in a column of its own is not read. Put it in the results’ headings."
                line.errors.append(RowError(line.number, message, heading, text))
                return


def _has_gases(line: Line) -> bool:
    return any(line.values.get(name) is not None for name in FORMULAS)


def _other_cells(line: Line, lines: Lines) -> Iterator[tuple[str, str]]:
    """Yield the sheet's name, the unit's ID, and the row's cells that no item takes, each with its heading."""
    table = lines.sheet.table
    yield "The sheet’s name", table.sheet or ""
    for (heading, name), column in zip(lines.sheet.matched.items(), table.rows.columns, strict=True):
        if not name or name == "user_id" or is_extra(name):
            yield heading, column[line.index].strip()


RULES = OilRules
