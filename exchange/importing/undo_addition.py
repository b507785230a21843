"""Give back the outages that an import or an addition of earlier units moved, with their later verdicts."""

from collections import defaultdict
from typing import Any
from uuid import UUID

from core.expressions import key_list
from exchange.models import Import
from failures.models import Failure
from outage_log.choices import Verdict
from outage_log.models import LoggedOutage, MissedRow
from outage_log.models.entry import IDENTITY
from outage_log.triage import give_verdict
from participants.models import Action, Change, User
from population.models import Unit
from population.moving import Move, moves_back, uids_in
from population.places import station_key
from population.undo import CannotUndoError, return_moved

# The items of an entry and of its Form 2 that a verdict sets.
OF_A_VERDICT = {"verdict", "decided_by", "form2", "reason"}


class OutagesToReturn:
    """An entry that moved goes back with its Form 2. One that was a set-aside row leaves its verdict on that row."""

    def __init__(self, job: Import) -> None:
        moves = moves_back(job.uid)
        if moves is None:
            raise CannotUndoError("It cannot be undone, because a unit whose records it moved has been deleted since.")
        self.job = job
        self.moves = moves
        changes = Change.objects.filter(batch=job.uid)
        self.created = set(changes.filter(action=Action.CREATED).values_list("record", flat=True))
        first = min(changes.values_list("pk", flat=True), default=0)
        self.history = Change.objects.filter(subject__in=changes.values("subject"), pk__gte=first)
        units = Unit.objects.filter(uid__in=changes.values("subject"))
        self.reports = {str(report.uid): report for report in Failure.objects.filter(unit__in=units)}
        self.linked: dict[str, list[LoggedOutage]] = defaultdict(list)
        for entry in LoggedOutage.objects.filter(unit__in=units).exclude(form2=""):
            self.linked[entry.form2].append(entry)
        # The records that stand in the way, because an entry and its Form 2 would be parted.
        self.parted: set[UUID] = set()
        self.moves += self._moves_of_later_reports()
        self.reviewed_rows = self._reviewed_rows() if job.kind == Import.EARLIER else []

    @property
    def kept(self) -> set[UUID]:
        """The records whose later changes the undo does not lose."""
        reports = [self.reports[entry.form2] for entry in self.reviewed_rows if entry.made_form2]
        return (uids_in(self.moves) | {record.uid for record in (*self.reviewed_rows, *reports)}) - self.parted

    def give_back(self, actor: User) -> None:
        """Do this before `revert` deletes the units. It may raise RefusedError."""
        self._leave_verdicts_on_rows()
        made = [entry for entry in self.reviewed_rows if entry.made_form2 and UUID(entry.form2) not in self.created]
        if made:
            give_verdict(actor, LoggedOutage.objects.filter(pk__in=key_list([entry.pk for entry in made])), None)
            Failure.objects.filter(pk__in=key_list([self.reports[entry.form2].pk for entry in made])).delete()
        return_moved(self.job.uid, actor, self.moves, f"undoing {self.job.filename}")

    def _moves_of_later_reports(self) -> list[Move]:
        targets = {(move.model, key): move.target for move in self.moves for key in move.keys}
        origins = {move.source: move.target for move in self.moves}
        later = set(self.history.filter(action=Action.CREATED).values_list("record", flat=True)) - self.created
        keys = defaultdict(list)
        for uid, report in self.reports.items():
            entries = self.linked[uid]
            wanted = {targets.get((LoggedOutage, entry.pk)) for entry in entries}
            target = targets.get((Failure, report.pk))
            if report.uid in later and len(wanted) <= 1:
                # A report that was withdrawn when its entry joined another has no entry to follow.
                target = next(iter(wanted), origins.get(report.unit_id) if report.withdrawn else None)
                if target:
                    keys[report.unit_id, target].append(report.pk)
            if wanted - {target}:
                self.parted |= {report.uid, *(entry.uid for entry in entries)}
        return [Move(Failure, some, source, target) for (source, target), some in keys.items()]

    def _reviewed_rows(self) -> list[LoggedOutage]:
        """Return the entries that were set-aside rows, and have since had a verdict but no other change."""
        by_hand = self.history.filter(batch=None)
        edited = set()
        for change in by_hand.filter(action=Action.CHANGED):
            if (change.before | change.after).keys() - OF_A_VERDICT:
                edited.add(change.record)
        reviewed = []
        for entry in LoggedOutage.objects.live().filter(uid__in=by_hand.values("record")).select_related("unit"):
            if entry.uid not in self.created or entry.uid in edited:
                continue
            if not entry.form2 or (len(self.linked[entry.form2]) == 1 and UUID(entry.form2) not in edited):
                reviewed.append(entry)
        return reviewed

    def _leave_verdicts_on_rows(self) -> None:
        rows = defaultdict(list)
        for row in MissedRow.objects.filter(followed_by=self.job.uid, kind="log"):
            rows[_outage(row.items)].append(row)
        for entry in self.reviewed_rows:
            snapshot = entry.snapshot()
            for row in rows[_outage(snapshot)]:
                if _names(row, entry.unit):
                    items = {name: text for name, text in row.items.items() if name not in OF_A_VERDICT}
                    if entry.verdict:
                        items["verdict"] = snapshot["verdict"]
                    may_count = entry.verdict == Verdict.FORCED if entry.verdict else not entry.planned
                    MissedRow.objects.filter(pk=row.pk).update(items=items, may_count=may_count)


def _outage(items: dict[str, Any]) -> tuple[str, ...]:
    return tuple(items.get(name, "") for name in IDENTITY)


def _names(row: MissedRow, unit: Unit) -> bool:
    """One event may have taken out several units, each with a row of its own."""
    if not row.user_id:
        return row.serial == unit.serial
    stations = unit.installations.filter(user_id=row.user_id).values_list("station", flat=True)
    return any(
        not (row.station and station) or station_key(station) == station_key(row.station) for station in stations
    )
