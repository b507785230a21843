"""The units of a forecast, whichever model made it: each one's chances, and the table of the likeliest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from django.db.models import Q

from participants.visibility import if_shared
from planning.forecast.year_table import YEARS, start
from population.models import Installation, Unit
from reports.life.from_records import Ending, on_record
from reports.result import Column, Format, RecordKeys, Row, Table
from reports.selection import Selection

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_LIKELIEST = 20
# Above this many units, read all of them instead of listing their keys in a query.
MAX_LISTED = 500


@dataclass(frozen=True, eq=False)
class ForecastUnits:
    """Each unit's key, the key of its installation on the forecast's date, its age and its chances by year."""

    selection: Selection
    units: "NDArray"
    installations: "NDArray"
    ages: "NDArray"
    chances: "NDArray"

    @property
    def likeliest(self) -> "NDArray":
        return (-self.chances[:, 0]).argsort(kind="stable")[:MAX_LIKELIEST]

    def every_chance(self) -> list[dict[str, Any]]:
        return [values for _, values in self._rows(slice(None))]

    def table(self, ending: Ending, reasons: Sequence[str] = ()) -> Table:
        """Return the table of the likeliest units. `reasons` explains each one's chance."""
        selection, found = self.selection, self._rows(self.likeliest)
        now, user = start(selection), selection.user
        earlier = on_record(selection, ending).filter(transformer__in=[transformer for transformer, _ in found])
        earlier = earlier.filter(at__lt=now + (now < selection.scope.period[1]))
        before, rows = list(earlier.values_list("transformer", "failure")), []
        keys = self.units[self.likeliest].tolist()
        for place, (transformer, values) in enumerate(found):
            maker = f" ({values['manufacturer']})" if values["manufacturer"] else ""
            name = {"group": (values["serial"] or values["user_id"] or "Provisional") + maker}
            failures = [key for each, key in before if each == transformer]
            records = partial(RecordKeys, f"Earlier failures of {name['group']}", [keys[place]], failures)
            more = {"earlier_failures": len(failures)} | ({"why": reasons[place]} if reasons else {})
            url = Unit(uid=values["unit"]).get_absolute_url()
            rows.append(Row(name | values | more, {"figure": values["unit"]}, url, records=records))
        columns = [
            Column("group", "Transformer", Format.TEXT),
            *([] if user.at_utility or selection.utility else [Column("utility", "Utility", Format.TEXT)]),
            Column("station", "Station", Format.TEXT),
            Column("age", "Age (years)", Format.YEARS),
            Column("earlier_failures", "Earlier failures", Format.COUNT, "failures"),
            Column("within_1_year", "Within a year (%)", Format.SHARE),
            Column("within_10_years", f"Within {YEARS} years (%)", Format.SHARE),
            *([Column("why", "Risk factors", Format.TEXT)] if reasons else []),
        ]
        return Table(columns, rows)

    def _rows(self, places: Any) -> list[tuple[int, dict[str, Any]]]:
        """Return each unit's `transformer` key and its values."""
        user, pks, installed = self.selection.user, self.units[places].tolist(), self.installations[places].tolist()
        units, installations = (
            model.objects.visible_to(user).filter(Q(pk__in=keys) if len(keys) <= MAX_LISTED else Q())
            for model, keys in ((Unit, pks), (Installation, installed))
        )
        columns = ("pk", "lineage", "uid", "manufacturer__name", "serial", "utility__name")
        names = {pk: rest for pk, *rest in units.values_list(*columns)}
        # Show where each unit was on the forecast's date. It may have moved since.
        private = (if_shared(user, column, "unit__utility") for column in ("station", "user_id"))
        sites, found = {pk: site for pk, *site in installations.values_list("pk", *private)}, []
        figures = zip(pks, installed, self.ages[places].tolist(), self.chances[places].tolist(), strict=True)
        for pk, installation, age, chances in figures:
            (lineage, uid, maker, serial, utility), (station, user_id) = names[pk], sites.get(installation, ("", ""))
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
            found.append((lineage or pk, values))
        return found
