"""`calc spares`: the stock of spares, from a file of failures and exposure by year."""

from pathlib import Path
from typing import Any

from django import forms
from django.core.management import CommandError, CommandParser
from django.utils import timezone

from c57117.management.calc import Answer
from core.management.base import cleaned, file_errors
from lifestats.yearly import UnusableError, exposure_in
from planning.spares import report_steps
from planning.spares.models import RANGES
from planning.spares.plan import Choices, make_plan, starts
from planning.spares.yearly_table import completed, read_years, whole_years
from reports.forms import ConfidenceField
from reports.render import RENDERERS, as_json
from reports.result import Report, Table

HELP = "a stock of spares, from a table of failures and exposure by year"


def _number(name: str, help_text: str, default: float | None = None, kind: Any = forms.FloatField) -> forms.Field:
    least, most = RANGES[name]
    return kind(required=False, min_value=least, max_value=most, initial=default, help_text=help_text)


class SparesForm(forms.Form):
    min_expected = _number("min_expected", "failures that each group of years must expect", 3)
    cycle_months = _number("rebuild_months", "from a failure until the stock is whole again", 18)
    service_level = ConfidenceField(initial=95, help_text="how often a failure should find a spare, in percent")
    growth = _number("growth", "of the number of units, in percent a year")
    units = _number("units", "in service (default: the last exposure)")
    units_in = _number("from_year", "the year of --units (default: the table's last)", kind=forms.IntegerField)
    from_year = _number("from_year", "take the rate from this year on (default: as suggested)", kind=forms.IntegerField)
    on_hand = _number("on_hand", "spares held now", kind=forms.IntegerField)
    mobile_days = _number("mobile_days", "how long a failure holds a mobile unit", 30)


def add_arguments(parser: CommandParser) -> None:
    parser.add_argument("file", help="with the columns year, failures, exposure and, if you have it, all_failures")
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook")
    parser.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as gbk")
    for name, field in SparesForm.base_fields.items():
        told = f"{field.help_text} (default: {field.initial})" if field.initial else str(field.help_text)
        parser.add_argument(f"--{name.replace('_', '-')}", metavar="N", default=field.initial, help=told)


def run(options: dict[str, Any]) -> Answer:
    form = SparesForm(
        {
            name: field.initial if options[name] == "" else options[name]
            for name, field in SparesForm.base_fields.items()
        }
    )
    try:
        with file_errors(options["file"]):
            return _answer(Path(options["file"]), options["sheet"], options["encoding"], cleaned(form))
    except UnusableError as error:
        raise CommandError(str(error)) from None


def _answer(path: Path, sheet: str | None, encoding: str | None, asked: dict[str, Any]) -> Answer:
    today = timezone.localdate()
    given, notes = read_years(path.read_bytes(), today, sheet, encoding)
    if asked["units_in"] and not asked["units"]:
        raise CommandError("--units-in: Give --units too.")
    if asked["growth"] is None and (blank := [year.year for year in given if year.exposure is None]):
        raise CommandError(f"{blank[0]} has no exposure. Give it, or give --growth to fill it in (0 for none).")
    growth = round((asked["growth"] or 0) / 100, 12)
    last = given[-1].year
    units = {asked["units_in"] or last: asked["units"]} if asked["units"] else {}
    years = completed(given, growth, units, today)
    known = units or whole_years(given, today)
    if not known:
        raise CommandError("There is too little data: no whole year has an exposure.")
    units_in = asked["units_in"] or last
    choices = Choices(
        units=exposure_in(units_in, known, growth),
        units_in=units_in,
        level=round(asked["service_level"] / 100, 12),
        growth=growth,
        **{name: asked[name] for name in ("cycle_months", "mobile_days", "min_expected", "from_year", "on_hand")},
    )
    plan = make_plan(years, choices)
    if choices.from_year and choices.from_year != plan.basis.from_year:
        possible = starts(years)
        raise CommandError(
            f"--from-year: Choose from {min(possible)} to {max(possible)}, so that a failure is included."
        )
    body = report_steps.answer(plan, part_years=[today.year])
    warnings = report_steps.plan_warnings(plan)
    report = Report("spares", "Spares plan", today, report_steps.stated(choices), body, Table([], []), warnings)
    return Answer(as_json.document(report), RENDERERS["table"](report).decode(), [*notes, *warnings])
