"""A transformer's hazard from its age, condition and stresses (EPRI report 1012503, chapter 2).

Everything here takes many units at once. The last axis of a result is the four states, from green to red.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

Rows = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Curve:
    """h(a) = steady * (1 + max(0, a - onset) / doubling), or else the multipliers of those three.

    The report gives only the parameters, and calls the model piecewise linear (chapter 4).
    """

    steady: Any
    onset: Any
    doubling: Any

    def times(self, other: "Curve") -> "Curve":
        """How multipliers combine is not published. We multiply them."""
        return Curve(self.steady * other.steady, self.onset * other.onset, self.doubling * other.doubling)

    def past_onset(self, age: Any) -> Any:
        return (age - self.onset + abs(age - self.onset)) / 2

    def hazard(self, age: Any) -> Any:
        return self.steady * (1 + self.past_onset(age) / self.doubling)

    def cumulative(self, age: Any) -> Any:
        return self.steady * (age + self.past_onset(age) ** 2 / (2 * self.doubling))


@dataclass(frozen=True, eq=False)
class Units:
    """Arrays of one length. `level` is the maintenance level's place in the model's tables."""

    age: "NDArray"
    level: "NDArray"
    severe_utilization: "NDArray"
    severe_environment: "NDArray"

    def __getitem__(self, which: Any) -> "Units":
        return Units(*(each[which] for each in vars(self).values()))

    @property
    def kind(self) -> "NDArray":
        """One number for the units that differ only in age."""
        return self.level * 4 + self.severe_utilization * 2 + self.severe_environment

    @classmethod
    def of_kind(cls, kind: Any, age: Any) -> "Units":
        import numpy as np

        kind, age = np.broadcast_arrays(kind, np.atleast_1d(np.asarray(age, float)))
        return cls(age, kind // 4, kind & 2 > 0, kind & 1 > 0)


@dataclass(frozen=True)
class Model:
    base: Curve
    states: Sequence[Curve]
    utilization: Curve
    environment: Curve
    ages: Sequence[float]
    # For each maintenance level: the states' shares at each of those ages, and each true state's test readings.
    shares: Sequence[Rows]
    accuracy: Sequence[Rows]

    def curves(self, units: Units) -> Curve:
        """Each unit's curve in each state (Tables 2-2 to 2-4)."""
        import numpy as np

        found = self.base.times(Curve(*np.array([list(vars(each).values()) for each in self.states]).T))
        for severe, by in ((units.severe_utilization, self.utilization), (units.severe_environment, self.environment)):
            found = found.times(Curve(*(np.where(severe[:, None], each, 1.0) for each in vars(by).values())))
        return found

    def by_age(self, units: Units) -> "NDArray":
        """Each state's probability before any test (Table 2-5): linear between its ages, and level beyond them."""
        import numpy as np

        found = np.empty((units.age.size, len(self.states)))
        for level, rows in enumerate(self.shares):
            these = units.level == level
            for state, column in enumerate(_normalised(rows).T):
                found[these, state] = np.interp(units.age[these], self.ages, column)
        return found

    def likelihood(self, units: Units, reading: "NDArray") -> "NDArray":
        """P(reading | state), from Tables 2-6 to 2-8. A reading of -1 is no test, which says nothing."""
        import numpy as np

        return np.where(reading[:, None] < 0, 1.0, _normalised(self.accuracy)[units.level, :, reading])

    def after_test(self, units: Units, reading: "NDArray") -> "NDArray":
        """Bayes' rule: P(state | age, reading) is proportional to P(state | age) * P(reading | state)."""
        return _normalised(self.by_age(units) * self.likelihood(units, reading))

    def ruled_out(self, units: Units, reading: "NDArray") -> "NDArray":
        """Where the age gives the state that was read no share, so that the reading can only be taken for an error."""
        import numpy as np

        return (reading >= 0) & (self.by_age(units)[np.arange(reading.size), reading] == 0)

    def hazard(self, units: Units, states: "NDArray | None" = None) -> "NDArray":
        """The sum of P(state) * h_state(age). With no `states`, that of untested units."""
        weights = self.by_age(units) if states is None else states
        return (weights * self.curves(units).hazard(units.age[:, None])).sum(axis=1)

    def chance(self, units: Units, states: "NDArray", years: float) -> "NDArray":
        """Of failing within `years`, each state being kept: the sum of P(state) * (1 - exp(H(a) - H(a + years)))."""
        import numpy as np

        curves, age = self.curves(units), units.age[:, None]
        return -(states * np.expm1(curves.cumulative(age) - curves.cumulative(age + years))).sum(axis=1)


def _normalised(rows: Any) -> "NDArray":
    import numpy as np

    table = np.asarray(rows, float)
    return table / table.sum(axis=-1, keepdims=True)
