"""Calculates a unit's loss of life, equivalent life and lifetime from its records."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils import timezone

from lifestats.ageing import Ageing, EquivalentLife, equivalent_life, loss_of_life
from lifestats.stochastic_life import Lifetime, simulate, spread
from participants.models import User
from planning.ageing.choices import Part
from planning.ageing.hot_spot_parser import moment
from planning.ageing.models import Factor, Readings, Series, Term
from planning.ageing.thermal_report import figure, in_hours
from population.counting import clock
from population.ledger_columns import Stretches
from population.models import Stretch, Unit
from reports.warnings import ReportWarning

SEED = 1


class UnitAgeing:
    """One unit's ageing figures. A figure is None if its inputs are missing."""

    def __init__(self, user: User, unit: Unit, seed: int = SEED) -> None:
        self.user = user
        self.unit = unit
        self.seed = seed
        self.today = timezone.localdate()
        # These include withdrawn records, which the page lists.
        self.records: dict[str, list[Any]] = {
            model.section: list(model.objects.visible_to(user).filter(unit=unit).order_by("pk"))
            for model in (Series, Factor, Term)
        }
        live = {section: [record for record in some if not record.withdrawn] for section, some in self.records.items()}
        self.series: list[Series] = live[Series.section]
        self.factors: list[Factor] = live[Factor.section]
        self.terms = {part: [term for term in live[Term.section] if term.part == part] for part in Part}

    @property
    def is_begun(self) -> bool:
        return bool(self.series or self.factors or any(self.terms.values()))

    @cached_property
    def born(self) -> int | None:
        """The first in-service date, in ticks. None if there is none, or if it is only assumed."""
        stretches = Stretches.read(Stretch.objects.visible_to(self.user).filter(unit=self.unit))
        return int(stretches.born[0]) if stretches.has_age.any() else None

    @property
    def age(self) -> float | None:
        return None if self.born is None else max(0, clock.years(clock.tick(self.today) - self.born))

    @cached_property
    def ageing(self) -> Ageing | None:
        if not self.series:
            return None
        packed = dict(Readings.objects.filter(series__in=self.series).values_list("series", "profile"))
        return loss_of_life([(Readings.unpack(packed[series.pk]), series.paper_key) for series in self.series])

    @property
    def why_no_equivalent(self) -> str:
        if not self.factors:
            return "No stress or remedy is entered."
        if self.age is None:
            return "The unit has no in-service date, so it has no age."
        return "The remedies give back more years than the unit has used. Check their figures."

    @cached_property
    def equivalent(self) -> EquivalentLife | None:
        if not self.factors or self.age is None:
            return None
        try:
            return equivalent_life(self.age, [factor.signed_years for factor in self.factors])
        except ValueError:
            return None

    @cached_property
    def lifetime(self) -> Lifetime | None:
        if not self.terms[Part.DESIGN]:
            return None
        faults, maintenance = ([term.impact for term in self.terms[part]] for part in (Part.FAULT, Part.MAINTENANCE))
        return simulate(self.terms[Part.DESIGN][0].distribution, faults, maintenance, self.seed)

    def warnings(self) -> Iterator[ReportWarning]:
        if not self.ageing:
            return
        if (twice := sum(series.hours for series in self.series) - self.ageing.total().hours) > 0.001:
            text = f"The series overlap by {figure(twice)} h. That time counts once, from the latest upload."
            yield ReportWarning("series-overlap", text)
        if len({series.paper for series in self.series}) > 1:
            text = "The series name different kinds of paper. After a rewind, withdraw those of the old winding."
            yield ReportWarning("papers-differ", text)
        first = moment(self.ageing.profile.edges[0]).date()
        if self.born is not None and clock.tick(first) < self.born:
            text = f"The readings begin on {first}, before the unit was first in service. They are counted."
            yield ReportWarning("readings-before-service", text)

    def headlines(self) -> list[tuple[str, str, str]]:
        """Return each figure's name, its value (empty if not assessed) and a remark."""
        loss = ("", "No hot-spot series is uploaded.")
        equivalent = ("", self.why_no_equivalent)
        lifetime = ("", "No design life is entered.")
        if self.ageing:
            total = self.ageing.total()
            gaps = f", leaving out {figure(self.ageing.gap_hours)} h of gaps" if self.ageing.gaps else ""
            remarks = any(series.findings for series in self.series) or any(self.warnings())
            check = " The readings have warnings." if remarks else ""
            loss = (
                in_hours(total.loss_of_life_hours),
                f"In {figure(total.hours)} h of readings{gaps}. Ageing rate {figure(total.ageing_rate)}.{check}",
            )
        if self.equivalent:
            equivalent = (f"{self.equivalent.years:.1f} years", f"At an age of {self.equivalent.age:.1f} years.")
        if self.lifetime:
            whole = spread(self.lifetime.lives)
            lifetime = (
                f"{whole.median:.0f} years",
                f"From new. Nine lives in ten last {whole.p5:.0f} to {whole.p95:.0f} years.",
            )
            if self.age is not None and (left := self.lifetime.remaining(self.age)) is not None:
                lifetime = (
                    lifetime[0],
                    f"{lifetime[1]} At its age, the median left is {spread(left).median:.0f} years.",
                )
        return [("Paper’s loss of life", *loss), ("Equivalent life", *equivalent), ("Median lifetime", *lifetime)]


RECORD_COUNTS = {"series_count": Series, "factor_count": Factor, "term_count": Term}


def units_with_ageing_records(user: User) -> QuerySet[Unit]:
    """Return the units that have a series, a factor or a term, with a count of each."""
    units = Unit.objects.for_list(user).filter(withdrawn=False)
    some = []
    for name, model in RECORD_COUNTS.items():
        records = model.objects.visible_to(user).filter(withdrawn=False).order_by().values("unit")
        count = records.filter(unit=OuterRef("pk")).annotate(count=Count("pk")).values("count")
        units = units.annotate(**{name: Subquery(count)})
        some.append(records)
    # With OR in place of a union, PostgreSQL would test every unit of the pool.
    return units.filter(pk__in=some[0].union(*some[1:]))
