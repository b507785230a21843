"""The `edition` command, which previews, publishes and lists editions, and names the pool."""

from typing import Any

from django.core.management import CommandError, CommandParser

from core.management.base import DatabaseCommand, cleaned, output_format
from participants.models import User
from reports.editions.forms import EditionForm, PoolNameForm
from reports.editions.output import FORMATS, as_file
from reports.models import Edition, Pool

CHOICES = ("table", *FORMATS)


class Command(DatabaseCommand):
    help = "Preview, publish or list the pool's editions. Publishing the same figures again does nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["preview", "publish", "list", "name"])
        parser.add_argument("name", nargs="?", help="with `name`: the pool's new name, for later editions")
        parser.add_argument("--from", metavar="YYYY[-MM]", help="default: ten calendar years")
        parser.add_argument("--to", metavar="YYYY[-MM]", help="default: last December")
        parser.add_argument("--confidence", metavar="PERCENT")
        parser.add_argument("--max-age", metavar="YEARS")
        parser.add_argument("--merge", action="append", metavar="KV-KV", help="make one band of these classes")
        parser.add_argument("--withhold", action="append", metavar="ROW", help="a class, band, year or example2")
        parser.add_argument("--accept-exposure", action="store_true", help="publish in spite of such warnings")
        parser.add_argument("--format", choices=CHOICES)
        parser.add_argument("--output", metavar="FILE")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "name":
            if options["name"] is not None:
                Pool.rename(cleaned(PoolNameForm(options), {"name": "name"})["name"])
            self.stdout.write(Pool.current_name() or "The pool has no name yet.")
            return
        if options["name"] is not None:
            raise CommandError(f"`edition {action}` takes only options, and “{options['name']}” is not one.")
        if action == "list":
            for edition in Edition.objects.all():
                line = f"{edition.uid}\t{edition.period}\tpublished {edition.published}"
                if edition.withdrawn:
                    line += "\twithdrawn"
                self.stdout.write(line)
            return
        self._preview_or_publish(action, options)

    def _preview_or_publish(self, action: str, options: dict[str, Any]) -> None:
        lists = {name: ", ".join(options[name] or ()) for name in ("merge", "withhold")}
        form = EditionForm(options | lists)
        file_format = output_format(options, CHOICES, "table")
        cleaned(form)
        preview = form.preview()
        for utility in preview.overdue:
            self.tell(f"Warning: {utility} has not confirmed its records through {preview.edition.last}.")
        if preview.obstacle:
            raise CommandError(preview.obstacle)
        twin = preview.twin()
        if not twin:
            for exposure in preview.exposures:
                remedy = f' To withhold: --withhold "{exposure.to_withhold}"' if exposure.rows else ""
                self.tell(f"Warning: {exposure.text}{remedy}")
        if action == "preview" and (suggestion := preview.suggestion):
            option = f' Use --merge "{suggestion.typed}"' if suggestion.bands else ""
            self.tell(f"Suggestion: {suggestion}{option}")
        if action == "publish" and preview.warnings and not (twin or options["accept_exposure"]):
            raise CommandError(
                "Not published: it could expose a participant. To publish anyway, add --accept-exposure."
            )
        if action == "preview" or options["output"] or options["format"]:
            content = as_file(twin or preview.edition, file_format, is_preview=action == "preview" and not twin)
            self.deliver([content], options["output"], binary=file_format in ("pdf", "xlsx"))
        if action == "publish":
            edition = preview.publish(User.operator())
            say = self.tell if options["format"] and not options["output"] else self.stdout.write
            say(f"{'Already published' if twin else 'Published'}: {edition}, at {edition.get_absolute_url()}")
