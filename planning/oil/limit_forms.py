"""The form on which a utility changes its oil limits."""

from typing import Any

from lifestats.dissolved_gas import GASES
from planning.oil.layouts import DEFAULTS, HALVES, gas_limits
from records.forms import ItemForm


class LimitsForm(ItemForm):
    """Refuses a milder limit that is beyond the more serious one. An empty field counts as its default."""

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        if self.errors:
            return cleaned
        given = {name: cleaned[name] for name in self.items if cleaned[name] is not None}
        values = DEFAULTS | given
        if values["red_dp"] > values["yellow_dp"]:
            message = f"Red is for weaker paper than yellow, but {values['red_dp']:g} is above {values['yellow_dp']:g}."
            self.add_error("red_dp" if "red_dp" in given else "yellow_dp", message)
        limits = gas_limits(values)
        for half, gas in ((half, gas) for half in HALVES for gas in GASES):
            table = getattr(limits, half)[gas]
            name = f"table_1_{gas}_{half}"
            if crossed := [pair for pair in zip(table.table_1, table.table_2, strict=True) if pair[0] > pair[1]]:
                message = "Table 1’s limit, {:g}, is above Table 2’s, {:g}. Change one of them.".format(*crossed[0])
                self.add_error(name if name in given else f"table_2_{gas}_{half}", message)
        return cleaned
