"""The units of a forecast, whichever model made it: each one's chances, and the table of the likeliest."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from django.db.models import QuerySet
from numpy.typing import NDArray

from participants.visibility import if_shared
from planning.forecast.year_table import YEARS, start
from population.models import Installation, Unit
from population.unit_names import UnitName
from reports.life.from_records import Ending, on_record
from reports.result import Column, Format, RecordKeys, Row, Table
from reports.selection import Selection

MAX_LIKELIEST = 20
# Above this many units, read all of them instead of listing their keys in a query.
MAX_LISTED = 500


class ForecastUnit(NamedTuple):
    pk: int
    # The key that the unit shares with the records of its earlier owners.
    transformer: int
    name: UnitName
    # As the JSON has them.
    values: dict[str, Any]


@dataclass(frozen=True)
class LikeliestTable(Table):
    """Pages and PDFs lead each row with the unit's name. Files keep its serial and maker there."""

    # By the unit's uid.
    names: Mapping[str, UnitName] = field(default_factory=dict)

    def shown(self, row: Row, *, precisely: bool = False) -> list[str]:
        _, *cells = super().shown(row, precisely=precisely)
        return [self.names[row.values["unit"]].full, *cells]


@dataclass(frozen=True, eq=False)
class ForecastUnits:
    """Each unit's key, the key of its installation on the forecast's date, its age and its chances by year."""

    selection: Selection
    units: NDArray
    installations: NDArray
    ages: NDArray
    chances: NDArray

    @property
    def likeliest(self) -> NDArray:
        return (-self.chances[:, 0]).argsort(kind="stable")[:MAX_LIKELIEST]

    def every_chance(self) -> list[dict[str, Any]]:
        return [unit.values for unit in self._described(slice(None))]

    def table(self, ending: Ending, reasons: Sequence[str] = ()) -> Table:
        """Return the table of the likeliest units. `reasons` explains each one's chance."""
        units = self._described(self.likeliest)
        earlier = self._earlier_failures(ending, [unit.transformer for unit in units])
        rows = []
        for place, unit in enumerate(units):
            failures = [key for transformer, key in earlier if transformer == unit.transformer]
            values = {"group": _serial_and_maker(unit.name), **unit.values, "earlier_failures": len(failures)}
            if reasons:
                values["why"] = reasons[place]
            uid = unit.values["unit"]
            records = partial(RecordKeys, f"Earlier failures of {unit.name.full}", [unit.pk], failures)
            rows.append(Row(values, {"figure": uid}, Unit(uid=uid).get_absolute_url(), records=records))
        names = {unit.values["unit"]: unit.name for unit in units}
        return LikeliestTable(self._columns(with_reasons=bool(reasons)), rows, names=names)

    def _columns(self, *, with_reasons: bool) -> list[Column]:
        columns = [Column("group", "Transformer", Format.TEXT)]
        if not (self.selection.user.at_utility or self.selection.utility):
            columns.append(Column("utility", "Utility", Format.TEXT))
        columns += [
            Column("station", "Station", Format.TEXT),
            Column("age", "Age (years)", Format.YEARS),
            Column("earlier_failures", "Earlier failures", Format.COUNT, "failures"),
            Column("within_1_year", "Within a year (%)", Format.CHANCE),
            Column("within_10_years", f"Within {YEARS} years (%)", Format.CHANCE),
        ]
        if with_reasons:
            columns.append(Column("why", "Risk factors", Format.TEXT))
        return columns

    def _earlier_failures(self, ending: Ending, transformers: Sequence[int]) -> list[tuple[int, int]]:
        """Return the transformer and the Form 2 of each failure before the forecast. Today's own count as before."""
        now = start(self.selection)
        is_today = now < self.selection.scope.period[1]
        last = now if is_today else now - 1
        events = on_record(self.selection, ending).filter(transformer__in=transformers, at__lte=last)
        return list(events.values_list("transformer", "failure"))

    def _described(self, places: Any) -> list[ForecastUnit]:
        user = self.selection.user
        pks = self.units[places].tolist()
        installed = self.installations[places].tolist()
        shown_known_as = if_shared(user, "known_as", "utility")
        columns = ("pk", "lineage", "uid", "manufacturer__name", "serial", shown_known_as, "utility__name")
        records = {pk: rest for pk, *rest in _including(Unit.objects.visible_to(user), pks).values_list(*columns)}
        # Show where each unit was on the forecast's date. It may have moved since.
        installations = _including(Installation.objects.visible_to(user), installed)
        private = (if_shared(user, column, "unit__utility") for column in ("station", "user_id"))
        sites = {pk: site for pk, *site in installations.values_list("pk", *private)}
        units = []
        figures = zip(pks, installed, self.ages[places].tolist(), self.chances[places].tolist(), strict=True)
        for pk, installation, age, chances in figures:
            lineage, uid, maker, serial, known_as, utility = records[pk]
            station, user_id = sites.get(installation, ("", ""))
            name = UnitName(station=station, user_id=user_id, manufacturer=maker, serial=serial, known_as=known_as)
            values = {
                "unit": str(uid),
                "manufacturer": maker,
                "serial": serial or None,
                "utility": utility,
                "station": station or None,
                "user_id": user_id or None,
                "age": None if math.isnan(age) else age,
                "within_1_year": chances[0],
                "within_5_years": chances[4],
                "within_10_years": chances[-1],
            }
            units.append(ForecastUnit(pk, lineage or pk, name, values))
        return units


def _including(records: QuerySet, keys: Sequence[int]) -> QuerySet:
    """Return a query that includes the records with these keys. For many keys, it is all the records."""
    if len(keys) > MAX_LISTED:
        return records
    return records.filter(pk__in=keys)


def _serial_and_maker(name: UnitName) -> str:
    """Return the value of `group` in files: "4417 (Acme)"."""
    serial = name.serial or name.user_id or "Provisional"
    if name.manufacturer:
        return f"{serial} ({name.manufacturer})"
    return serial
