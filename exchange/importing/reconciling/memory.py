"""The answers to earlier imports. Each import's outcome holds its own, so an undo forgets them."""

from collections.abc import Iterable
from typing import Any

from exchange.importing.lines import Lines
from exchange.importing.match_units import UnitMatcher
from exchange.importing.reconciling.facts import Place
from exchange.models import Import, Stage
from participants.models import Organisation
from population.models import Installation, Unit
from population.models.unit import serial_key
from population.places import PlaceKey, station_key
from tabular.partial_date import PartialDate

# The key in an import's outcome.
KEY = "remembered"


class Memory:
    def __init__(self, utility: Organisation) -> None:
        self.utility = utility
        # The dates of the complete registers.
        self.dates: list[PartialDate] = []
        # The uid of the unit that had each former maker and serial.
        self.serials: dict[tuple[str, str], str] = {}
        self.places: dict[PlaceKey, Place] = {}
        self.stations: dict[str, str] = {}
        loaded = Import.objects.filter(utility=utility, stage=Stage.LOADED, outcome__has_key=KEY)
        for stored in loaded.order_by("pk").values_list(f"outcome__{KEY}", flat=True):
            self.dates.append(PartialDate.fromisoformat(stored["date"]))
            self.serials |= {(maker, serial): uid for maker, serial, uid in stored["serials"]}
            self.places |= {PlaceKey(*old): Place(*new) for old, new in stored["places"]}
            for old, new in stored["stations"]:
                self.stations = {key: new if station_key(name) == old else name for key, name in self.stations.items()}
                self.stations[old] = new

    @staticmethod
    def written(
        date: PartialDate,
        serials: Iterable[tuple[str, str, str]],
        places: dict[PlaceKey, Place],
        stations: dict[str, str],
    ) -> dict[str, Any]:
        """Return what one import adds to the memory, as JSON."""
        return {
            "date": date.isoformat(),
            "serials": list(serials),
            "places": list(places.items()),
            "stations": list(stations.items()),
        }

    def recall(self, lines: Lines, matcher: UnitMatcher) -> None:
        """Let any kind of file name a unit by its former serial, or a station by its former name."""
        if self.stations:
            self._recall_stations(lines)
        if self.serials:
            self._recall_serials(lines, matcher)

    def _recall_stations(self, lines: Lines) -> None:
        installations = Installation.objects.live().filter(unit__utility=self.utility).order_by()
        in_use = set(map(station_key, installations.values_list("station", flat=True).distinct()))
        names = {old: new for old, new in self.stations.items() if old not in in_use}
        for place, column in enumerate(lines.columns):
            if column.name != "station":
                continue
            written = (text for text in column.by_code if isinstance(text, str))
            former = {text: names[station_key(text)] for text in written if station_key(text) in names}
            lines.columns[place] = column._replace(by_code=tuple(former.get(text, text) for text in column.by_code))
            lines.notes += (f"“{old}” is read as “{new}”, as it has been renamed." for old, new in former.items())

    def _recall_serials(self, lines: Lines, matcher: UnitMatcher) -> None:
        units = Unit.objects.filter(utility=self.utility, withdrawn=False, uid__in=self.serials.values())
        current = {str(uid): (pk, serial) for uid, pk, serial in units.values_list("uid", "pk", "serial_key")}
        # A register that lists both serials has two units.
        listed = set(map(serial_key, lines.values_of("serial"))) if lines.sheet.kind.has_units else set()
        for (maker, former), uid in self.serials.items():
            if uid in current:
                pk, serial = current[uid]
                if serial == former or serial not in listed:
                    matcher.stored.setdefault((maker, former), pk)
