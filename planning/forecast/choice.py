"""Applies a report's filters to the units of a fit. They choose which units are added up, and change no chance."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planning.forecast.history import at_risk
from planning.forecast.outlook import Outlook
from reports.selection import Selection


class Choice:
    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.narrows = bool(
            selection.manufacturer
            or (selection.utility and selection.user.at_maker)
            or selection.scope.in_mva_range
            or selection.conditions.of_service()
        )

    def among(self, outlook: Outlook) -> NDArray:
        """Return whether each unit of the outlook met the filters on its date."""
        if not self.narrows:
            return np.ones(outlook.ids.size, bool)
        if outlook.is_today:
            return np.isin(outlook.ids, self._units_today)
        return np.isin(outlook.history.running(outlook.now).pk, self._stretches)

    @cached_property
    def _units_today(self) -> NDArray:
        return self.selection.arrays(at_risk(self.selection), "unit").columns[0]

    @cached_property
    def _stretches(self) -> NDArray:
        stretches = self.selection.held_stretches()
        return stretches.pk[self.selection.scope.has_mva_in_range(stretches)]
