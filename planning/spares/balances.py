"""Sets each group's spares against its need, and shares the surplus among a utility's groups."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from core.digits import chance_text, level_text
from lifestats import stock
from planning.spares.models import Group

if TYPE_CHECKING:
    from planning.spares.groups import GroupStudy


@dataclass
class StockBalance:
    """The spares that a group needs, has, borrows and lends. It is one line of the overview."""

    study: "GroupStudy"
    borrowed: list[tuple[Group, int]] = field(default_factory=list)
    lent: list[tuple[Group, int]] = field(default_factory=list)

    @property
    def needed(self) -> int | None:
        return self.study.plan.recommended if self.study.plan else None

    @property
    def available(self) -> int:
        """The spares on hand, plus those borrowed, minus those lent."""
        return self.study.stock.on_hand + sum(n for _, n in self.borrowed) - sum(n for _, n in self.lent)

    @property
    def short(self) -> int:
        return 0 if self.needed is None else max(0, self.needed - self.available)

    @property
    def surplus(self) -> int:
        return 0 if self.needed is None else max(0, self.available - self.needed)

    @property
    def probability(self) -> float | None:
        """The probability that a failure finds a spare."""
        return stock.chance(self.available, self.study.plan.demand) if self.study.plan else None

    @property
    def chance(self) -> str:
        return "–" if (probability := self.probability) is None else chance_text(probability)

    @property
    def aim(self) -> str:
        return level_text(self.study.choices.level)

    @property
    def is_unsure(self) -> bool:
        """Whether it is short only as far as the records know, since they have no spare at all."""
        return bool(self.short) and self.study.stock.is_unknown

    @property
    def in_words(self) -> str:
        if self.is_unsure:
            state = f"is up to {self.short} short"
        elif self.short:
            state = f"is {self.short} short"
        elif self.surplus:
            state = f"has {self.surplus} in surplus"
        else:
            state = "is covered"
        if not self.available:
            return f"With none available, the group {state}."
        return f"With {self.available} available, the group {state}, and the chance is {self.chance}."


def allocate_spares(studies: Sequence["GroupStudy"]) -> list[StockBalance]:
    """Set each group's surplus aside for smaller groups that are short, and return every group's balance.

    Each spare serves only one group. The groups that need the largest spares choose first, and they take the smallest
    spares that fit.
    """
    lines = [StockBalance(study) for study in studies]
    by_size = sorted(
        lines, key=lambda line: (line.study.group.mva_over or 0, line.study.group.ltc, line.study.group.pk)
    )
    for small in reversed(by_size):
        for large in by_size:
            if large.study.group.stands_in_for(small.study.group) and (count := min(large.surplus, small.short)):
                small.borrowed.append((large.study.group, count))
                large.lent.append((small.study.group, count))
    return lines
