"""The chart on a unit's timeline, which shows its counted and excluded time."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from participants.models import User
from population.counting import clock
from population.counting.facts import Exclusion
from population.dossier import Dossier
from population.ledger_columns import Stretches
from population.models import Stretch
from population.omissions import Omission
from population.scope import Scope
from tabular.partial_date import PartialDate


@dataclass(frozen=True)
class Piece:
    start: int
    end: int
    omission: Omission | None

    @property
    def years(self) -> float:
        return clock.years(self.end - self.start)


@dataclass(frozen=True)
class Timeline:
    pieces: list[Piece]
    first_year: int
    last_year: int
    # The dates on record, keyed by tick, so that each is shown with the precision that it was entered with.
    given: dict[int, PartialDate]

    @classmethod
    def of(cls, dossier: Dossier, user: User, scope: Scope) -> "Timeline | None":
        pieces = list(_joined(_pieces(dossier, user, scope)))
        moments = [place.at for place in dossier.ledger.placements.values()]
        moments += [moment for piece in pieces for moment in (piece.start, piece.end - 1)]
        on_record = [
            dossier.unit.utility.records_from,
            *(getattr(fact, field.name) for fact in dossier.facts() for field in fields(fact)),
        ]
        given = {clock.tick(when): when for when in on_record if isinstance(when, PartialDate)}
        return cls(pieces, min(moments) // clock.YEAR, max(moments) // clock.YEAR + 1, given) if moments else None

    @property
    def service_years(self) -> float:
        return sum(piece.years for piece in self.pieces if piece.omission is None)

    def x(self, moment: int) -> str:
        return f"{self._percent(moment - self.first_year * clock.YEAR):.3f}%"

    def bars(self) -> Iterator[dict[str, Any]]:
        for piece in self.pieces:
            start, end = (
                self.given.get(moment) or clock.day_of(moment).isoformat() for moment in (piece.start, piece.end)
            )
            width = f"{self._percent(piece.end - piece.start):.3f}%"
            yield {"piece": piece, "x": self.x(piece.start), "width": width, "start": start, "end": end}

    def axis(self) -> Iterator[tuple[int, str]]:
        step = next(step for step in (1, 2, 5, 10, 20, 50) if (self.last_year - self.first_year) / step <= 7)
        for year in range(self.first_year, self.last_year + 1):
            if year % step == 0:
                yield year, self.x(year * clock.YEAR)

    def _percent(self, ticks: int) -> float:
        return 100 * clock.years(ticks) / (self.last_year - self.first_year)


def _pieces(dossier: Dossier, user: User, scope: Scope) -> Iterator[Piece]:
    stretches = scope.with_bounds(Stretches.read(Stretch.objects.visible_to(user).filter(unit=dossier.unit)))
    for start, end, bits, opens, closes in sorted(stretches.values_list("start", "end", "exclusions", "low", "high")):
        end = min(end, clock.tick(scope.today))
        if bits:
            yield Piece(start, end, Omission[str(next(iter(Exclusion(bits))).name)])
        elif opens < closes:
            yield Piece(start, opens, Omission.OUTSIDE_WINDOW)
            yield Piece(opens, closes, None)
            yield Piece(closes, end, Omission.OUTSIDE_WINDOW)
        else:
            yield Piece(start, end, Omission.OUTSIDE_WINDOW)


def _joined(pieces: Iterator[Piece]) -> list[Piece]:
    joined: list[Piece] = []
    for piece in (piece for piece in pieces if piece.start < piece.end):
        if joined and (joined[-1].end, joined[-1].omission) == (piece.start, piece.omission):
            joined[-1] = Piece(joined[-1].start, piece.end, piece.omission)
        else:
            joined.append(piece)
    return joined
