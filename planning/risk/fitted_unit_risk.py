"""One unit's risk from the fleet model, and each step from its age to its chance."""

from functools import cached_property

from planning.caveats import PlanCaveats
from planning.forecast import wording
from planning.risk.fitted_fleet import FittedFleet
from planning.risk.fitted_ranking import FittedRiskList
from planning.risk.provenance import fitted_sources
from planning.risk.unit_risk import UnitRisk
from reports.result import Body, Column, Format, Parameter, Report, Row, Table

STEPS = (
    Column("step", "Step", Format.TEXT),
    Column("detail", "This unit", Format.TEXT),
    Column("multiplier", "Multiplier", Format.TEXT),
    Column("hazard", "Hazard (% a year)", Format.TEXT),
)


class FittedUnitRisk(UnitRisk):
    fleet: FittedFleet
    fleet_class, list_class = FittedFleet, FittedRiskList

    @property
    def caveats(self) -> list[str]:
        return wording.caveats(self.fleet.outlook)

    @cached_property
    def of_records(self) -> PlanCaveats:
        return PlanCaveats.of_utility(self.fleet.user, self.fleet.utility)

    @cached_property
    def linked_caveats(self) -> list[tuple[str, tuple[str, str] | None]]:
        """The caveats of the records and then those of the fit, each with the page that deals with it, if any."""
        return [*self.of_records.warnings, *self.caveats]

    def report(self) -> Report:
        return self.of_records.leading(super().report())

    def _stated(self) -> list[Parameter]:
        return list(fitted_sources(self.fleet))

    def _working(self) -> Body:
        outlook, place = self.fleet.outlook, self.fleet.in_outlook[0]
        hazard, steps = outlook.by_age[place], wording.steps(outlook, place)
        age = f"{outlook.ages[place]:.1f} years{'' if outlook.dated[place] else ', assumed: no in-service date'}"
        lines = [("Age", age, "", Format.PERCENT.show(hazard))]
        for step in steps:
            hazard *= step.multiplier
            lines.append((step.name, step.detail, f"× {step.multiplier:.2f}", Format.PERCENT.show(hazard)))
        rows = [Row(dict(zip((column.key for column in STEPS), line, strict=True))) for line in lines]
        notes = [
            wording.basis(outlook),
            "The multipliers for condition and stress are ratios from EPRI report 1012503. They allow for a test being "
            "wrong, and a test counts half after five years.",
        ]
        return Body(
            Table(STEPS, rows), self._summary(), notes, title="From its age to its chance", warnings=self.caveats
        )

    def _replacement(self) -> str:
        reason = self.row["no_replacement_age"]
        return f"No replacement age is given. {reason}." if reason else super()._replacement()

    def _chance_if_green(self) -> float:
        outlook, place = self.fleet.outlook, self.fleet.in_outlook[0]
        return 1 - (1 - self.row["chance_10"]) ** (outlook.known.if_green[place] / outlook.known.condition[place])
