"""The costs that a plan uses, their currency, and how far they can be trusted."""

from collections.abc import Iterator

import numpy as np

from core.wording import counted
from planning.risk.fleet import Fleet

PUBLISHED_CURRENCY = "USD"
DOLLARS = ("usd", "$", "us$", "us dollars")
UNNAMED = "currency not named"


class Costs:
    """Each unit's costs, from its assessments or else from the utility's risk parameters."""

    def __init__(self, fleet: Fleet) -> None:
        self.prices, self._extra = fleet.filled("replacement_cost"), fleet.filled("consequence")
        self.discount: float | None = fleet.values.get("discount")
        self._named: str = fleet.values.get("currency") or ""
        self._published_price = fleet.values["replacement_cost"]
        # The number of units whose price is the published one, which is in US dollars.
        has_own = "replacement_cost" in fleet.parameters.given
        self.published = 0 if has_own else int(np.isnan(fleet.known["replacement_cost"]).sum())
        # The cost of a failure is given over and above a replacement.
        self.of_failure = self.prices + np.nan_to_num(self._extra)

    @property
    def currency(self) -> str:
        only_published = self.published == self.prices.size and np.isnan(self._extra).all()
        return self._named or (PUBLISHED_CURRENCY if only_published else UNNAMED)

    @property
    def mixed(self) -> str:
        """Say why the costs cannot be added up, or return an empty string if they can."""
        if not self.published or self._named.casefold() in ("", *DOLLARS):
            return ""
        return (
            f"There is no cost of a replacement in {self._named} for {counted(self.published, 'unit')}, and the "
            "published cost is in US dollars. Give your own under Costs and currency."
        )

    def warnings(self) -> Iterator[str]:
        if self.mixed:
            yield f"Costs are left out. {self.mixed}"
            return
        if self.currency == UNNAMED:
            yield "The utility has not named its currency. Name it under Costs and currency."
        if self.published:
            yield (
                f"For {counted(self.published, 'unit')}, a replacement is priced at the published "
                f"{self._published_price:,.0f} US dollars of 2006, whatever the unit’s size. Give your own costs "
                "before you take this plan to a budget."
            )
        if lacking := int(np.isnan(self._extra).sum()):
            yield (
                f"For {counted(lacking, 'unit')}, no cost of a failure is given. Such a failure is costed as a "
                "replacement alone, which is too low."
            )
