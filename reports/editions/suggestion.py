"""Suggest the bands that let an edition show most."""

from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache

from core.digits import share_text
from core.wording import counted, listed
from lifestats.withholding import publishable
from reports.editions.bands import CLASSES, Bands, band_between, band_label, write_bands
from reports.editions.build import Draft, by_band
from reports.editions.disclosure_risk import exposures
from reports.editions.rows import CLASS, TOTAL
from reports.models import Edition

# The most promising choices are tried first, and no more than this many.
MAX_TRIED = 24
Run = tuple[str, ...]


@dataclass(frozen=True, order=True)
class Shown:
    """How much Example 1 shows. Rows count first: one band of all classes would show all service, and say nothing."""

    rows: int
    share: float

    def __str__(self) -> str:
        return f"{counted(self.rows, 'row')} with {share_text(self.share, 0)} of the service"


@dataclass(frozen=True)
class Suggestion:
    bands: Bands
    shown: Shown
    instead_of: Shown

    @property
    def typed(self) -> str:
        return write_bands(self.bands)

    def __str__(self) -> str:
        what = listed([f"{band_label(band)} kV" for band in self.bands], limit=None)
        action = f"Merge {what}" if self.bands else "Merge nothing"
        return f"{action}, and Example 1 shows {self.shown}, instead of {self.instead_of}."


def suggest_bands(
    edition: Edition, draft: Draft, requested: Collection[str], earlier: Sequence[Edition]
) -> Suggestion | None:
    """Return the bands that show more than the edition does, if any. They add no warning about an earlier edition."""
    withheld = edition.contributions["withheld"]
    if TOTAL in withheld or not any(name.startswith(CLASS) for name in withheld):
        return None

    def shown(bands: Bands, hidden: Collection[str]) -> Shown:
        service = by_band(draft.service, bands)
        rows = [ticks for name, ticks in service.items() if name.startswith(CLASS) and name not in hidden]
        return Shown(len(rows), sum(rows) / service[TOTAL])

    best = None
    now = shown(edition.bands, withheld)
    warnings = len(exposures(edition, draft, earlier))
    # Among choices that could show as much, prefer the one that merges the fewest classes.
    hopes = [(shown(bands, thin), bands) for bands, thin in _choices(draft)]
    hopes.sort(key=lambda choice: (choice[0], -sum(map(len, choice[1]))), reverse=True)
    for hope, bands in hopes[:MAX_TRIED]:
        if hope <= (best.shown if best else now):
            break
        trial = copy(edition)
        hidden = draft.withheld(bands, requested)
        trial.bands = bands
        trial.contributions = edition.contributions | {"withheld": hidden}
        better = shown(bands, hidden) > (best.shown if best else now)
        if better and set(requested) & set(withheld) <= hidden and len(exposures(trial, draft, earlier)) <= warnings:
            best = Suggestion(bands, shown(bands, hidden), now)
    return best


def _choices(draft: Draft) -> Iterator[tuple[Bands, set[str]]]:
    """Yield each way to merge classes into bands that could stand alone, with the single classes that could not."""

    @cache
    def stands_alone(run: Run) -> bool:
        names = {CLASS + voltage_class for voltage_class in run}
        cells = [cell for rows, cell in draft.cells.items() if rows & names]
        return publishable(cells, [frozenset(range(len(cells)))])[0]

    def splits(classes: Run) -> Iterator[list[Run]]:
        if not classes:
            yield []
        for size in range(1, len(classes) + 1):
            if size == 1 or stands_alone(classes[:size]):
                yield from ([classes[:size], *rest] for rest in splits(classes[size:]))

    thin = {name for name in draft.service if name.startswith(CLASS) and not stands_alone((name.removeprefix(CLASS),))}
    for runs in splits(tuple(voltage_class for voltage_class in CLASSES if CLASS + voltage_class in draft.service)):
        yield [band_between(run[0], run[-1]) for run in runs if len(run) > 1], thin
