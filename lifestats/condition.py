"""A transformer's hazard from its age, condition and stresses (EPRI report 1012503, chapter 2).

The methods work on arrays of many units. A state is a true condition, numbered from 0 (green) to 3 (red). A reading is
the state that a test reported, or -1 for no test. A result by state has a row for each unit and a column for each
state.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

# NumPy is imported only where needed, because every command loads this module as it starts.

Rows = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Curve:
    """The hazard h(age) = steady * (1 + max(0, age - onset) / doubling), or three multipliers for those parameters.

    The report gives only the parameters, and calls the model piecewise linear (chapter 4).
    """

    steady: Any
    onset: Any
    doubling: Any

    def times(self, other: "Curve") -> "Curve":
        """Multiply each parameter by that of `other`. The report does not say how multipliers combine."""
        return Curve(self.steady * other.steady, self.onset * other.onset, self.doubling * other.doubling)

    def past_onset(self, age: Any) -> Any:
        """Return max(0, age - onset), for a number or an array."""
        return (age - self.onset + abs(age - self.onset)) / 2

    def hazard(self, age: Any) -> Any:
        """Return the failures per year at this age."""
        return self.steady * (1 + self.past_onset(age) / self.doubling)

    def cumulative(self, age: Any) -> Any:
        """Return H(age), the integral of the hazard from 0 to this age."""
        return self.steady * (age + self.past_onset(age) ** 2 / (2 * self.doubling))


@dataclass(frozen=True, eq=False)
class Units:
    """A set of units, as arrays of equal length. `level` is the index of the maintenance level in the model."""

    age: "NDArray"
    level: "NDArray"
    severe_utilization: "NDArray"
    severe_environment: "NDArray"

    def __getitem__(self, which: Any) -> "Units":
        return Units(*(column[which] for column in vars(self).values()))

    @property
    def kind(self) -> "NDArray":
        """A code for each unit's maintenance level and stresses. Units that differ only in age share a code."""
        return self.level * 4 + self.severe_utilization * 2 + self.severe_environment

    @classmethod
    def of_kind(cls, kind: Any, age: Any) -> "Units":
        """Build units from `kind` codes and ages. Each argument may be one number or an array."""
        import numpy as np

        kind, age = np.broadcast_arrays(kind, np.atleast_1d(np.asarray(age, float)))
        return cls(age, kind // 4, kind & 2 > 0, kind & 1 > 0)


@dataclass(frozen=True)
class Model:
    """The parameters of the hazard model. `states`, `utilization` and `environment` multiply the `base` curve."""

    base: Curve
    states: Sequence[Curve]
    utilization: Curve
    environment: Curve
    ages: Sequence[float]
    # For each maintenance level: `shares` has a row for each of `ages`, with the share of each state. `accuracy` has a
    # row for each true state, with the share of each test reading.
    shares: Sequence[Rows]
    accuracy: Sequence[Rows]

    def curves(self, units: Units) -> Curve:
        """Return each unit's curve in each state (Tables 2-2 to 2-4)."""
        import numpy as np

        curves = self.base.times(Curve(*np.array([list(vars(state).values()) for state in self.states]).T))
        for severe, by in ((units.severe_utilization, self.utilization), (units.severe_environment, self.environment)):
            curves = curves.times(Curve(*(np.where(severe[:, None], factor, 1.0) for factor in vars(by).values())))
        return curves

    def by_age(self, units: Units) -> "NDArray":
        """Return each state's probability from age alone (Table 2-5).

        The probabilities are interpolated linearly between the model's `ages`, and are constant outside them.
        """
        import numpy as np

        chances = np.empty((units.age.size, len(self.states)))
        for level, rows in enumerate(self.shares):
            these = units.level == level
            for state, column in enumerate(_normalised(rows).T):
                chances[these, state] = np.interp(units.age[these], self.ages, column)
        return chances

    def likelihood(self, units: Units, reading: "NDArray") -> "NDArray":
        """Return P(reading | state), from Tables 2-6 to 2-8. For a unit with no test, it is 1 in every state."""
        import numpy as np

        return np.where(reading[:, None] < 0, 1.0, _normalised(self.accuracy)[units.level, :, reading])

    def after_test(self, units: Units, reading: "NDArray") -> "NDArray":
        """Return P(state | age, reading). By Bayes' rule it is proportional to P(state | age) * P(reading | state)."""
        return _normalised(self.by_age(units) * self.likelihood(units, reading))

    def ruled_out(self, units: Units, reading: "NDArray") -> "NDArray":
        """Return whether each reading is a state that is impossible at that age, and so must be a test error."""
        import numpy as np

        return (reading >= 0) & (self.by_age(units)[np.arange(reading.size), reading] == 0)

    def hazard(self, units: Units, states: "NDArray | None" = None) -> "NDArray":
        """Return each unit's hazard: the sum of P(state) * h_state(age). `states` defaults to `by_age`."""
        weights = self.by_age(units) if states is None else states
        return (weights * self.curves(units).hazard(units.age[:, None])).sum(axis=1)

    def chance(self, units: Units, states: "NDArray", years: float) -> "NDArray":
        """Return each unit's probability of failing within `years`, assuming that its state does not change.

        This is the sum of P(state) * (1 - exp(H(age) - H(age + years))), where `states` gives P(state).
        """
        import numpy as np

        curves = self.curves(units)
        age = units.age[:, None]
        return -(states * np.expm1(curves.cumulative(age) - curves.cumulative(age + years))).sum(axis=1)


def _normalised(rows: Any) -> "NDArray":
    import numpy as np

    table = np.asarray(rows, float)
    return table / table.sum(axis=-1, keepdims=True)
