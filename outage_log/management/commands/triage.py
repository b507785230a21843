"""The `triage` command, which lists log entries and gives them verdicts."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.core.management import CommandError, CommandParser
from django.db import transaction
from django.db.models import Q, QuerySet

from core.management.base import DatabaseCommand, cleaned
from failures.models import Failure
from outage_log import triage
from outage_log.choices import DISMISSED, NOT_A_FAILURE, REPORTED, word_for
from outage_log.forms import RuleForm
from outage_log.models import LoggedOutage, Rule
from outage_log.models.rule import WORDS
from participants.commands import find_organisation
from participants.models import Kind, Organisation, User
from population.placement import installation_on_date
from records.exceptions import RefusedError

UNREVIEWED = "unreviewed"
CHUNK = 2000


class Command(DatabaseCommand):
    help = "Review the outage log: list its entries, give verdicts, and make rules."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        listing = actions.add_parser("list", help="the entries, oldest first")
        listing.add_argument("--format", choices=["table", "json"], default="table")
        listing.add_argument("--unreviewed", action="store_true", help="only those that wait for a verdict")
        setting = actions.add_parser("set", help="give some entries a verdict")
        setting.add_argument("references", nargs="+", metavar="REFERENCE", help="an entry's reference, or its id")
        setting.add_argument("--verdict", required=True, choices=[*REPORTED, NOT_A_FAILURE, UNREVIEWED])
        one = setting.add_mutually_exclusive_group()
        one.add_argument("--together", action="store_true", help="each unit's entries are one failure")
        one.add_argument("--join", metavar="REFERENCE", help="they are part of the Form 2 with this reference or id")
        rule = actions.add_parser("rule", help="decide waiting and later entries by their words")
        rule.add_argument(
            "--contains",
            required=True,
            action="extend",
            nargs="+",
            metavar="COLUMN=WORDS",
            help=f"all must hold. The columns are {', '.join(WORDS)}",
        )
        rule.add_argument("--verdict", required=True, choices=[*REPORTED, NOT_A_FAILURE])
        rule.add_argument("--dry-run", action="store_true", help="say what it would decide")
        rules = actions.add_parser("rules", help="the rules, each with its id")
        forget = actions.add_parser("forget", help="delete a rule")
        forget.add_argument("id")
        forget.add_argument("--reopen", action="store_true", help="take back the verdicts that it gave")
        for subcommand in (setting, rule):
            subcommand.add_argument("--why", choices=list(DISMISSED), help=f"the reason for {NOT_A_FAILURE}")
        for subcommand in (listing, setting, rule, rules, forget):
            subcommand.add_argument("--org", required=True, metavar="NAME", help="the utility whose log it is")

    def handle(self, *args: Any, action: str, org: str, **options: Any) -> None:
        utility = find_organisation(org, Kind.UTILITY)
        try:
            getattr(self, f"_{action}")(utility, options)
        except RefusedError as refusal:
            raise CommandError(f"Nothing was changed. {refusal}") from None

    def _list(self, utility: Organisation, options: dict[str, Any]) -> None:
        entries = _entries(utility).select_related("unit").order_by("start", "start_time", "pk")
        listed = list(entries.filter(verdict=None) if options["unreviewed"] else entries)
        rows = [row for start in range(0, len(listed), CHUNK) for row in _rows(listed[start : start + CHUNK])]
        if options["format"] == "json":
            self.stdout.write(json.dumps({"rows": rows}, indent=2, ensure_ascii=False))
            return
        for row in rows:
            cells = (row["reference"] or row["id"], row["user_id"] or row["serial"], row["start"], row["end"])
            self._line(*cells, row["verdict"] or UNREVIEWED, row["kind"], row["component"], row["cause"])

    def _set(self, utility: Organisation, options: dict[str, Any]) -> None:
        verdict = _verdict(options)
        join = None
        if (options["together"] or options["join"]) and verdict not in REPORTED.values():
            raise CommandError(f"--together and --join need one of the verdicts {', '.join(REPORTED)}.")
        with transaction.atomic():
            keys = [pk for name in options["references"] for pk in _named(_entries(utility), name, "log entry")]
            if options["join"]:
                units = LoggedOutage.objects.filter(pk__in=keys).values("unit")
                reports = Failure.objects.live().filter(unit__in=units)
                join = reports.get(pk=_named(reports, options["join"], "Form 2 of that unit")[0])
            entries = LoggedOutage.objects.filter(pk__in=keys)
            self._say(triage.give_verdict(User.operator(), entries, verdict, together=options["together"], join=join))

    def _rule(self, utility: Organisation, options: dict[str, Any]) -> None:
        given: dict[str, Any] = {}
        for condition in options["contains"]:
            name, _, text = condition.partition("=")
            if (name := name.strip().lower()) not in WORDS or not text.strip():
                raise CommandError(f"--contains: Write such as cause=bird. The columns are {', '.join(WORDS)}.")
            if given.setdefault(name, text) != text:
                raise CommandError(f"--contains: Give {name} once. For either of two wordings, make two rules.")
        form = RuleForm(User.operator(), given | {"verdict": _verdict(options), "utility": utility.uid})
        cleaned(form, dict.fromkeys(WORDS, "--contains"))
        preview = triage.preview_rule(form.instance)
        if options["dry_run"]:
            self.stdout.write(
                f"Dry run, nothing saved. Waiting entries that it would decide: {len(preview.decides):,}."
            )
        else:
            self._say(triage.add_rule(User.operator(), form.instance))
        if preview.disputed:
            self.tell(f"Entries that stay unreviewed, because another rule disagrees: {preview.disputed:,}.")
        if preview.differing:
            self.tell(f"Reviewed entries that fit it, but keep another verdict: {preview.differing:,}.")

    def _rules(self, utility: Organisation, options: dict[str, Any]) -> None:
        for rule in Rule.objects.live().filter(utility=utility).order_by("pk"):
            self._line(rule.uid, word_for(rule.verdict), rule)

    def _forget(self, utility: Organisation, options: dict[str, Any]) -> None:
        rule = next(
            (stored for stored in Rule.objects.live().filter(utility=utility) if str(stored.uid) == options["id"]), None
        )
        if rule is None:
            raise CommandError(f"{utility} has no rule with this id. `triage rules` shows them.")
        self.stdout.write("The rule is deleted.")
        for done in triage.delete_rule(User.operator(), rule, reopen=options["reopen"]):
            if done.entries:
                self._say(done)

    def _say(self, done: triage.Decided) -> None:
        for warning in done.warnings:
            self.tell(f"Warning: {warning}")
        self.stdout.write(str(done))

    def _line(self, *cells: object) -> None:
        texts = (str(cell or "–") for cell in cells)
        self.stdout.write(
            "\t".join("".join(character if character.isprintable() else " " for character in text) for text in texts)
        )


def _entries(utility: Organisation) -> QuerySet:
    return LoggedOutage.objects.live().filter(unit__utility=utility)


def _verdict(options: dict[str, Any]) -> int | None:
    if options["verdict"] == NOT_A_FAILURE:
        return DISMISSED[options["why"] or "other"]
    if options["why"]:
        raise CommandError(f"--why is only for the verdict {NOT_A_FAILURE}.")
    return REPORTED.get(options["verdict"])


def _named(records: QuerySet, name: str, noun: str) -> list[int]:
    """Find the records with this reference or id. One event may have taken out several units."""
    named = Q(reference__iexact=name.strip())
    with suppress(ValueError):
        named |= Q(uid=UUID(name))
    if not (keys := list(records.filter(named).values_list("pk", flat=True)) if name.strip() else []):
        raise CommandError(f"There is no {noun} with the reference “{name}”. Nothing was changed.")
    return keys


def _rows(entries: Sequence[LoggedOutage]) -> list[dict[str, Any]]:
    return [
        {
            "reference": entry.reference or None,
            "start": entry.began.isoformat() if entry.start_time else str(entry.start),
            "end": entry.ended and (entry.ended.isoformat() if entry.end_time else str(entry.end)),
            "verdict": entry.verdict and word_for(entry.verdict),
            "why": next((word for word, dismissed in DISMISSED.items() if dismissed == entry.verdict), None),
            "rule": entry.decided_by or None,
            "form2": entry.form2 if entry.is_reported else None,
            "id": str(entry.uid),
            "serial": entry.unit.serial or None,
            "user_id": (place and place.user_id) or entry.unit.known_as or None,
            "hours": entry.duration,
            **{name: getattr(entry, name) or None for name in WORDS},
        }
        for entry, place in zip(entries, installation_on_date(entries), strict=True)
    ]
