"""Give verdicts to log entries: by hand, or by a new rule. Pages and the `triage` command both use this."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet

from core.wording import counted
from failures.models import Failure
from outage_log.choices import REPORTED, word_for
from outage_log.models import LoggedOutage, Rule
from outage_log.models.rule import WORDS, Rulebook
from participants.models import Action, Organisation, User
from population.dossier import Dossier, open_dossiers
from population.ledger_sync import CHUNK
from population.writing import save
from records.exceptions import Problem, RefusedError
from records.storage import Edit

# Up to this many units, each dossier reads only its chosen entries. For more, one query for all is quicker.
FEW_UNITS = 50
MAX_SHOWN = 20


@dataclass
class Decided:
    """What some verdicts changed."""

    entries: int = 0
    reports: Counter[Action] = field(default_factory=Counter)
    # How many entries were linked to a Form 2 that was already on record.
    joined: int = 0
    warnings: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        if not self.entries:
            return "Nothing changed."
        parts = [f"{counted(self.entries, 'entry', 'entries')} changed"]
        if self.joined:
            parts.append(f"{self.joined:,} joined to a Form 2 already on record")
        parts += [f"{counted(count, 'Form 2 report')} {action}" for action, count in self.reports.items()]
        sentence = f"{', '.join(parts)}."
        if Action.WITHDRAWN in self.reports:
            return f"{sentence} A withdrawn report keeps all that was entered, and comes back with the verdict."
        return sentence


@transaction.atomic
def give_verdict(
    actor: User,
    entries: QuerySet,
    verdict: int | None,
    *,
    together: bool = False,
    join: Failure | None = None,
    seen: Mapping[UUID, int | None] | None = None,
) -> Decided:
    """Give the entries a verdict, or with None send them back to the queue. Raises RefusedError.

    With `together`, each unit's entries become one failure. With `join`, they become part of that report. `seen` holds
    the verdicts that the user's page showed, so that a colleague's later one is not overwritten.
    """

    def edit(dossier: Dossier, chosen: list[LoggedOutage]) -> None:
        first = min(chosen, key=lambda entry: (not entry.is_reported, entry.began))
        for entry in chosen:
            if seen and entry.verdict not in (seen[entry.uid], verdict):
                message = f"Someone has just given {entry} another verdict. Reload the page to see it."
                raise RefusedError([Problem(entry, None, message)])
            dossier.put(entry, {"verdict": verdict})
            if join:
                entry.joins = dossier.find(join.uid, Failure)
                if entry.joins is None:
                    raise RefusedError([Problem(entry, None, f"That Form 2 is of another unit than {entry}.")])
            elif together and entry is not first and verdict in REPORTED.values():
                entry.joins = first

    return _save(actor, entries.values_list("unit", "pk"), edit)


def _save(
    actor: User, rows: Iterable[tuple[int, int]], apply: Callable[[Dossier, list[LoggedOutage]], None]
) -> Decided:
    done = Decided()
    for chunk in _opened(rows):
        for dossier, chosen in chunk:
            apply(dossier, chosen)
        saved = save(actor, [dossier for dossier, _ in chunk])
        new = {str(edit.record.uid) for edit in saved.edits if edit.is_new}
        for edit in saved.edits:
            record: Any = edit.record
            if isinstance(record, LoggedOutage):
                done.entries += 1
                done.joined += record.is_reported and record.form2 not in (*new, edit.before.get("form2"))
        done.warnings += _still_standing(saved.edits, [dossier for dossier, _ in chunk])
        done.reports.update({action: count for (model, action), count in saved.counts.items() if model is Failure})
        done.warnings += (
            f"{getattr(warning.record, 'unit', warning.record)}: {warning.message}" for warning in saved.warnings
        )
    return done


def _still_standing(edits: Iterable[Edit], dossiers: Iterable[Dossier]) -> Iterator[str]:
    """Warn of each Form 2 that a person made, and whose only entry is no longer a failure. It is still counted."""
    left = {edit.before.get("form2") for edit in edits if getattr(edit.record, "form2", None) == ""} - {None, ""}
    for dossier in dossiers if left else ():
        held = {record.form2 for record in dossier.loaded if isinstance(record, LoggedOutage) and record.is_reported}
        for report in dossier.of_kind(Failure):
            if str(report.uid) in left - held and not report.withdrawn:
                yield f"The log did not make {report} ({dossier.unit}), so it stays. If it is no failure, withdraw it."


def _opened(rows: Iterable[tuple[int, int]]) -> Iterator[list[tuple[Dossier, list[LoggedOutage]]]]:
    """Yield some thousands of dossiers at a time, each with its entries that the rows name."""
    wanted: dict[int, set[int]] = defaultdict(set)
    for unit_id, pk in rows:
        wanted[unit_id].add(pk)
    units = sorted(wanted)
    for start in range(0, len(units), CHUNK):
        chunk = []
        for dossier in open_dossiers(units[start : start + CHUNK]):
            keys = wanted[dossier.unit.pk]
            if len(units) <= FEW_UNITS:
                dossier.read_some(LoggedOutage, Q(pk__in=keys))
            records = dossier.loaded if len(units) <= FEW_UNITS else dossier.of_kind(LoggedOutage)
            if chosen := [record for record in records if isinstance(record, LoggedOutage) and record.pk in keys]:
                chunk.append((dossier, chosen))
        yield chunk


@dataclass
class Preview:
    """What a rule would do to the entries on record."""

    # The unit and primary key of each waiting entry that it would decide.
    decides: list[tuple[int, int]] = field(default_factory=list)
    # The waiting entries that it fits, but on which another rule disagrees.
    disputed: int = 0
    # The reviewed entries that it fits, by whether they have the same verdict. None of them is changed.
    agreeing: int = 0
    differing: int = 0

    @property
    def examples(self) -> list[LoggedOutage]:
        keys = [pk for _, pk in self.decides[:MAX_SHOWN]]
        return list(LoggedOutage.objects.filter(pk__in=keys).select_related("unit__manufacturer").order_by("-start"))


def preview_rule(rule: Rule) -> Preview:
    preview = Preview()
    book = Rulebook([*Rule.objects.live().filter(utility=rule.utility_id).exclude(pk=rule.pk), rule])
    entries = LoggedOutage.objects.live().filter(rule.where, unit__utility=rule.utility_id).order_by("-start", "pk")
    for entry in entries.values_list("unit", "pk", "verdict", *WORDS, named=True):
        if rule not in book.fitting(entry):
            continue
        if entry.verdict is None and book.deciding(entry):
            preview.decides.append((entry.unit, entry.pk))
        elif entry.verdict is None:
            preview.disputed += 1
        elif word_for(entry.verdict) == word_for(rule.verdict):
            preview.agreeing += 1
        else:
            preview.differing += 1
    return preview


@transaction.atomic
def add_rule(actor: User, rule: Rule) -> Decided:
    """Remember a rule, unless the utility has it, and let the rules decide the waiting entries that it fits."""
    Organisation.objects.hold(rule.utility)
    if not rule.twin():
        rule.save_edits(actor, [(rule, {})], Action.CREATED)
    return apply_rules(actor, rule.utility_id, rule.where)


@transaction.atomic
def delete_rule(actor: User, rule: Rule, *, reopen: bool) -> tuple[Decided, Decided]:
    """Forget a rule. Return what `reopen` took back of its verdicts, and what the other rules can now decide."""
    rule.withdrawn = True
    rule.save_edits(actor, [(rule, rule.snapshot())], Action.WITHDRAWN)
    reopened = give_verdict(actor, decided_by(rule), None) if reopen else Decided()
    return reopened, apply_rules(actor, rule.utility_id, rule.where)


def decided_by(rule: Rule) -> QuerySet:
    entries = LoggedOutage.objects.live().filter(unit__utility=rule.utility_id)
    return entries.filter(decided_by=str(rule), verdict=rule.verdict)


def apply_rules(actor: User, utility_id: int, where: Q) -> Decided:
    book = Rulebook.of(utility_id)
    waiting = LoggedOutage.objects.unreviewed().filter(where, unit__utility=utility_id)
    rows = [(row.unit, row.pk) for row in waiting.values_list("unit", "pk", *WORDS, named=True) if book.deciding(row)]

    def edit(dossier: Dossier, chosen: list[LoggedOutage]) -> None:
        for entry in (entry for entry in chosen if entry.verdict is None):
            entry.ruled_by = book.deciding(entry)
            dossier.put(entry, {})

    return _save(actor, rows, edit)
