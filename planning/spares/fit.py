"""Whether a spare fits. A group's stock and "Replace this unit" both use this one rule."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

from planning.spares.models import Group, Ltc
from population.choices import Phases
from population.models import Unit
from tabular.numbers import write_number


@dataclass(frozen=True)
class Nameplate:
    """A unit, with what its records say of an LTC. That is `Ltc.EITHER` if they do not say."""

    unit: Unit
    ltc: Ltc


@dataclass(frozen=True)
class Need:
    """What a spare must have. An empty value asks nothing. A larger spare fits, and so does one with a needless LTC."""

    h_kv: Collection[float]
    x_kv: Collection[float]
    phases: int | None
    ltc: bool
    mva_over: float | None = None
    mva_at_least: float | None = None

    @classmethod
    def of_group(cls, group: Group) -> Self:
        h_kv, x_kv = group.voltages
        return cls(h_kv, x_kv, group.phases, group.ltc == Ltc.WITH, mva_over=group.mva_over)

    @classmethod
    def of_unit(cls, nameplate: Nameplate, group: Group | None = None) -> Self:
        """The need of one unit's position.

        A group says that its units are interchangeable, so its limits replace the unit's own wherever it has any.
        """
        unit = nameplate.unit
        h_kv = [unit.h_kv] if unit.h_kv else []
        x_kv = [unit.x_kv] if unit.x_kv else []
        own = cls(h_kv, x_kv, unit.phases, nameplate.ltc == Ltc.WITH, mva_at_least=unit.top_mva)
        if group is None:
            return own
        shared = cls.of_group(group)
        return replace(shared, x_kv=shared.x_kv or own.x_kv, phases=shared.phases or own.phases)

    def shortcomings(self, spare: Nameplate) -> list[str]:
        """Say each way in which the spare does not fit. A rating that is not on record is one."""
        unit = spare.unit
        reasons = [
            _voltage("H", unit.h_kv, self.h_kv),
            _voltage("X", unit.x_kv, self.x_kv),
            self._phases(unit.phases),
            self._size(unit.top_mva),
            self._tap_changer(spare.ltc),
        ]
        return [reason for reason in reasons if reason]

    def _phases(self, phases: int | None) -> str:
        if not self.phases or phases == self.phases:
            return ""
        if phases is None:
            return "Its number of phases is not on record."
        return f"It is {Phases(phases).label.lower()}, not {Phases(self.phases).label.lower()}."

    def _size(self, mva: float | None) -> str:
        if mva is None:
            return "Its MVA rating is not on record." if self.mva_over or self.mva_at_least else ""
        if self.mva_over and mva <= self.mva_over:
            return f"It has {write_number(mva)} MVA, and the group needs over {write_number(self.mva_over)}."
        if self.mva_at_least and mva < self.mva_at_least:
            return f"It has {write_number(mva)} MVA, less than this unit’s {write_number(self.mva_at_least)}."
        return ""

    def _tap_changer(self, ltc: Ltc) -> str:
        if not self.ltc or ltc == Ltc.WITH:
            return ""
        if ltc == Ltc.WITHOUT:
            return "It has no LTC."
        return "No LTC is on record for it."


def _voltage(winding: str, kv: float | None, wanted: Collection[float]) -> str:
    if not wanted or kv in wanted:
        return ""
    if kv is None:
        return f"Its {winding} voltage is not on record."
    alternatives = " or ".join(write_number(alternative) for alternative in sorted(wanted, reverse=True))
    return f"Its {winding} winding is {write_number(kv)} kV, not {alternatives}."


def fits(spare: Nameplate, group: Group) -> bool:
    return not Need.of_group(group).shortcomings(spare)


def is_member(nameplate: Nameplate, group: Group) -> bool:
    """Whether a unit is one of the group's own: it fits, and has no more size or LTC than the group allows."""
    mva = nameplate.unit.top_mva
    if group.mva_up_to and (mva is None or mva > group.mva_up_to):
        return False
    if group.ltc == Ltc.WITHOUT and nameplate.ltc != Ltc.WITHOUT:
        return False
    return fits(nameplate, group)


def home_group(nameplate: Nameplate, groups: Collection[Group]) -> Group | None:
    """The one group that counts this spare, among those that it fits.

    A group that it is a member of comes first, then the one that needs the largest spares, and then the oldest.
    """

    def claim(group: Group) -> tuple[bool, float, float, int, int]:
        return is_member(nameplate, group), group.mva_over or 0, group.mva_up_to or 0, group.ltc, -group.pk

    return max((group for group in groups if fits(nameplate, group)), key=claim, default=None)
