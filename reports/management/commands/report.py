from typing import Any

from django.core.management import CommandError, CommandParser

from participants.commands import DatabaseCommand, cleaned, find_organisation, find_user, output_format
from participants.models import Kind, User
from reports.catalogue import CATALOGUE
from reports.dimensions import DIMENSIONS, VoltageClass
from reports.parameters import INCLUSIONS
from reports.render import RENDERERS

PASSED_ON = ("from", "to", "confidence", "max_age", "mva_over", "mva_up_to", "classes", *INCLUSIONS)


class Command(DatabaseCommand):
    help = "Print or save a report."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("name", choices=list(CATALOGUE))
        add("--from", metavar="YYYY[-MM]", help="first month of the period (default: the first record)")
        add("--to", metavar="YYYY[-MM]", help="last month of the period (default: today)")
        add("--confidence", metavar="PERCENT", help="of the upper limit (default: 95)")
        add("--max-age", metavar="YEARS", help="leave out service and failures at or past this age")
        add("--mva-over", metavar="MVA", help="only units whose top rating is above this (example2: 50; 0 for all)")
        add("--mva-up-to", metavar="MVA", help="only units whose top rating is at most this")
        add("--org", metavar="NAME", help="only this utility's or this manufacturer's units")
        add("--manufacturer", metavar="NAME", help="only this manufacturer's units")
        add("--as", metavar="USER", help="give exactly this user's view")
        add("--by", action="append", choices=list(DIMENSIONS), default=[], help="for rates; at most twice")
        add("--classes", choices=list(VoltageClass.SCHEMES))
        for name, (_, what) in INCLUSIONS.items():
            add(f"--{name.replace('_', '-')}", action="store_true", help=f"count {what} too")
        add("--format", choices=list(RENDERERS), help="default: as --output ends, or table")
        add("--output", metavar="FILE")

    def handle(self, *args: Any, name: str, by: list[str], **options: Any) -> None:
        definition = CATALOGUE[name]
        user = find_user(options["as"]) if options["as"] else User.operator()
        if definition.by and by not in ([], [definition.by]):
            raise CommandError(f"{name} is always by {definition.by}. For another grouping: report rates --by {by[-1]}")
        if len(by) > 2:
            raise CommandError("Give --by at most twice.")
        given = {key: options[key] for key in PASSED_ON if options[key] is not None}
        given |= dict(zip(("by", "then_by"), by, strict=False))
        for wanted, kind in ((options["org"], None), (options["manufacturer"], Kind.MANUFACTURER)):
            if wanted:
                organisation = find_organisation(wanted, kind, user)
                given[organisation.kind] = organisation.uid
        form = definition.form(user, given)
        cleaned(form, {"then_by": "--by"})
        report = definition.run(form)
        renderer = RENDERERS[output_format(options, RENDERERS, "table")]
        self.deliver([renderer(report)], options["output"], binary=renderer.binary)
        for warning in report.warnings:
            self.tell(f"Warning: {warning}")
