"""The `report` command, which prints a report or writes it to a file."""

from typing import Any

from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand, cleaned, output_format
from participants.commands import find_organisation, viewer
from participants.models import Kind, User
from population.own_columns import column_named
from records.extras import OWN as OWN_PREFIX
from reports.catalogue import CATALOGUE
from reports.definition import NOT_FOR_MAKERS
from reports.dimensions import DIMENSIONS, VoltageClass
from reports.dimensions.own import report_columns
from reports.editions.industry_comparison import with_industry
from reports.forms import INCLUSIONS
from reports.ledger_report import LedgerDefinition
from reports.models import SavedReport
from reports.render import RENDERERS

PASSED_ON = ("from", "to", "confidence", "max_age", "mva_over", "mva_up_to", "classes", *INCLUSIONS)
# Parameters that only some reports have.
OWN = {name: field for definition in CATALOGUE.values() for name, field in definition.options.items()}


class DimensionNames(list[str]):
    """The choices of --by. Any `own:Heading` passes here, and is checked once the user is known."""

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or str(name).lower().startswith(OWN_PREFIX)


class Command(DatabaseCommand):
    help = "Print or save a report."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("name", help=f"{', '.join(CATALOGUE)}, or the name of a saved report")
        add("--from", metavar="YYYY[-MM]", help="first month of the period (default: the first record)")
        add("--to", metavar="YYYY[-MM]", help="last month of the period (default: today)")
        add("--confidence", metavar="PERCENT", help="of the upper limit (default: 95)")
        add("--max-age", metavar="YEARS", help="leave out service and failures at or past this age")
        add("--mva-over", metavar="MVA", help="only units whose top rating is above this (example2: 50; 0 for all)")
        add("--mva-up-to", metavar="MVA", help="only units whose top rating is at most this")
        add("--org", metavar="NAME", help="only this utility's or this manufacturer's units")
        add("--manufacturer", metavar="NAME", help="only this manufacturer's units")
        add("--as", metavar="USER", help="give exactly this user's view")
        add(
            "--by",
            action="append",
            choices=DimensionNames(DIMENSIONS),
            default=[],
            metavar="DIMENSION",
            help=f"at most twice: {', '.join(DIMENSIONS)}, or own:Heading",
        )
        add("--where", action="append", default=[], metavar="CONDITION", help="on any form item, such as 'h_kv >= 230'")
        for name, field in OWN.items():
            add(f"--{name.replace('_', '-')}", help=_help(name, field).replace("%", "%%"))
        add("--classes", choices=list(VoltageClass.SCHEMES))
        for name, (_, what) in INCLUSIONS.items():
            add(f"--{name.replace('_', '-')}", action="store_true", help=f"count {what} too")
        add("--format", choices=list(RENDERERS), help="default: as --output ends, or table")
        add("--output", metavar="FILE")

    def handle(self, *args: Any, name: str, by: list[str], **options: Any) -> None:
        user = viewer(options)
        given: dict[str, Any] = {}
        if name not in CATALOGUE:
            saved = find_saved(name, user)
            # Run it as its owner, unless --as is given. The saved parameters do not say whose records to use.
            if not options["as"]:
                user = saved.owner
            name = saved.report
            given = saved.parameters
        definition = CATALOGUE[name]
        if not definition.is_open_to(user):
            raise CommandError(NOT_FOR_MAKERS)
        fixed_by = definition.by if isinstance(definition, LedgerDefinition) else ""
        if fixed_by is not None and by not in ([], [fixed_by]):
            raise CommandError(f"{name} takes no --by. For a grouping of your choice: report rates --by {by[-1]}")
        own = report_columns(user)
        if unknown := next(
            (dimension for dimension in by if dimension not in DIMENSIONS and not column_named(dimension, own)), None
        ):
            known = f" Choose from: {', '.join(column.name for column in own)}." if own else ""
            raise CommandError(f"--by: There is no own column “{unknown}”.{known}")
        if len(by) > 2:
            raise CommandError("Give --by at most twice.")
        if stray := next((key for key in OWN if options[key] is not None and key not in definition.options), None):
            raise CommandError(f"{name} takes no --{stray.replace('_', '-')}.")
        given |= {key: options[key] for key in (*PASSED_ON, *definition.options) if options[key] not in (None, False)}
        if by:
            given["by"] = by[0]
            given["then_by"] = by[1] if len(by) > 1 else ""
        given["where"] = " and ".join(filter(None, [given.get("where"), *options["where"]]))
        for wanted, kind in ((options["org"], None), (options["manufacturer"], Kind.MANUFACTURER)):
            if wanted:
                organisation = find_organisation(wanted, kind, user)
                given[organisation.kind] = organisation.uid
        form = definition.form(user, given)
        cleaned(form, {"then_by": "--by"})
        file_format = output_format(options, RENDERERS, "table")
        report = with_industry(definition.run(form, on_paper=file_format in ("table", "pdf")), user, file_format)
        for warning in report.warnings:
            self.tell(f"Warning: {warning}")
        renderer = definition.renderer(file_format)
        self.deliver([renderer(report)], options["output"], binary=renderer.binary)


def _help(name: str, field: Any) -> str:
    """Describe an option. If reports offer different choices for it, list each report's."""
    choices = {
        report: "|".join(str(key) for key, _ in getattr(definition.options[name], "choices", ()))
        for report, definition in CATALOGUE.items()
        if name in definition.options
    }
    differing = "; ".join(f"{report}: {keys}" for report, keys in choices.items())
    return f"{field.label}. {differing if len(set(choices.values())) > 1 else field.help_text}"


def find_saved(name: str, user: User) -> SavedReport:
    visible = list(SavedReport.objects.visible_to(user).select_related("owner"))
    named = [saved for saved in visible if saved.name.casefold() == name.casefold()]
    named = [saved for saved in named if saved.owner == user] or named
    if len(named) > 1:
        owners = ", ".join(str(saved.owner) for saved in named)
        raise CommandError(f"Several people have saved “{name}”. Choose one with --as: {owners}.")
    if not named:
        raise CommandError(
            f"There is no report “{name}”. Choose from: {', '.join([*CATALOGUE, *(saved.name for saved in visible)])}."
        )
    return named[0]
