"""The costs that a plan uses, their currency, and how far they can be trusted."""

from collections.abc import Iterator

import numpy as np

from core.wording import counted
from planning.risk.unit_table import UnitTable
from reports.warnings import ReportWarning

PUBLISHED_CURRENCY = "USD"
DOLLARS = ("usd", "$", "us$", "us dollars")
UNNAMED = "currency not named"


class Costs:
    """Each unit's costs, from its assessments or else from the utility's risk parameters."""

    def __init__(self, units: UnitTable) -> None:
        self.prices = units.cost("replacement_cost")
        self._extra = units.cost("consequence")
        self.discount: float | None = units.values.get("discount")
        self._named: str = units.values.get("currency") or ""
        self._published_price = units.values["replacement_cost"]
        # The number of units whose price is the published one, which is in US dollars.
        has_own = "replacement_cost" in units.parameters.given
        self.published = 0 if has_own else int(np.isnan(units.known["replacement_cost"]).sum())
        # The cost of a failure is given over and above a replacement.
        self.of_failure = self.prices + np.nan_to_num(self._extra)

    @property
    def currency(self) -> str:
        if self._named:
            return self._named
        if self.published == self.prices.size and np.isnan(self._extra).all():
            return PUBLISHED_CURRENCY
        return UNNAMED

    @property
    def mixed(self) -> str:
        """Say why the costs cannot be added up, or return an empty string if they can."""
        if not self.published or self._named.casefold() in ("", *DOLLARS):
            return ""
        return (
            f"There is no cost of a replacement in {self._named} for {counted(self.published, 'unit')}, and the "
            "published cost is in US dollars. Give your own under Costs and currency."
        )

    def warnings(self) -> Iterator[ReportWarning]:
        if self.mixed:
            yield ReportWarning("mixed-currencies", f"Costs are left out. {self.mixed}")
            return
        if self.currency == UNNAMED:
            text = "The utility has not named its currency. Name it under Costs and currency."
            yield ReportWarning("no-currency", text)
        if self.published:
            yield ReportWarning(
                "published-prices",
                f"For {counted(self.published, 'unit')}, a replacement is priced at the published "
                f"{self._published_price:,.0f} US dollars of 2006, whatever the unit’s size. Give your own costs "
                "before you take this plan to a budget.",
            )
        if lacking := int(np.isnan(self._extra).sum()):
            yield ReportWarning(
                "no-failure-cost",
                f"For {counted(lacking, 'unit')}, no cost of a failure is given. Such a failure is costed as a "
                "replacement alone, which is too low.",
            )
