"""Keep a unit's log entries and its Form 2 reports in step, whichever way an edit came in.

An entry with the verdict forced, scheduled or defect has one live Form 2 with that reason. Nothing here deletes a
Form 2, or changes an item that a person has changed.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from failures.models import Failure
from outage_log.choices import REPORTED
from outage_log.filling import form2_values
from outage_log.models.rule import WORDS, Rulebook
from outage_log.references import may_be_one_event
from population.dossier import Dossier
from records.extras import read_snapshot_values
from records.storage import Edit
from tabular.partial_date import Precision


def follow_edits(model: Any, dossier: Dossier) -> None:
    edits = [edit for edit in dossier.edits.values() if isinstance(edit.record, model)]
    for edit in edits:
        _apply_rules(edit, dossier)
    changed = [
        edit.record
        for edit in dossier.edits.values()
        if isinstance(edit.record, Failure) and not edit.is_new
        if edit.was_withdrawn != edit.record.withdrawn or dossier.changed(edit.record, "reason")
    ]
    concerned = [entry for entry in (edit.record for edit in edits) if entry.form2 or entry.is_reported]  # type: ignore[attr-defined]
    if concerned or changed:
        dossier.read_some(model, ~Q(form2=""))
        Links(model, dossier).settle(concerned, changed)


def _apply_rules(edit: Edit, dossier: Dossier) -> None:
    """Let the rules decide an entry that is new or has new words, and name the rule on each entry that one decides."""
    entry: Any = edit.record
    if entry.verdict is None and not entry.withdrawn and (edit.is_new or dossier.changed(entry, *WORDS)):
        key = (Rulebook, dossier.unit.utility_id)
        if key not in dossier.looked_up:
            dossier.looked_up[key] = Rulebook.of(dossier.unit.utility_id)
        entry.ruled_by = dossier.looked_up[key].deciding(entry)
    if entry.ruled_by:
        dossier.put(entry, {"verdict": entry.ruled_by.verdict, "decided_by": str(entry.ruled_by)})
        entry.ruled_by = None
    elif entry.decided_by and (entry.verdict is None or dossier.changed(entry, "verdict")):
        dossier.put(entry, {"decided_by": ""})


def _dated_reference(entry: Any) -> str:
    """Return the reference with the day, in no more characters than a reference may have."""
    return f"{entry.reference[:47]} ({entry.start})"


class Links:
    """The links between one unit's entries and its reports, during one save."""

    def __init__(self, model: Any, dossier: Dossier) -> None:
        self.model = model
        self.dossier = dossier
        self.reports = {str(report.uid): report for report in dossier.of_kind(Failure)}
        self.entries: list[Any] = [
            record for record in dossier.loaded if isinstance(record, model) and (record.form2 or record.is_reported)
        ]
        # For each report, its entries as they stood before these edits.
        self.before: dict[str, list[Any]] = defaultdict(list)
        for old in filter(None, map(self._as_stored, self.entries)):
            if old.is_reported:
                self.before[old.form2].append(old)
        self.made = {entry.form2 for entry in self.entries if entry.made_form2}

    def settle(self, entries: Sequence[Any], changed_reports: Sequence[Any]) -> None:
        for report in changed_reports:
            self._follow(report)
        touched = dict.fromkeys(edited.form2 for edited in entries)
        for entry in sorted(entries, key=lambda edited: (isinstance(edited.joins, self.model), edited.began)):
            if entry.is_reported:
                self._link(entry)
                touched[entry.form2] = None
        for report in filter(None, map(self.reports.get, touched)):
            self._update(report)
        for entry in entries:
            if entry.form2 and entry.verdict not in REPORTED.values() and not self._waits_for(entry):
                self.dossier.put(entry, {"form2": ""})
                entry.made_form2 = False

    def _waits_for(self, entry: Any) -> bool:
        """Whether the entry's report was withdrawn with its verdict, and so must come back with it."""
        report = self.reports.get(entry.form2)
        return bool(entry.made_form2 and report and report.withdrawn)

    def _as_stored(self, entry: Any) -> Any:
        if (edit := self.dossier.edits.get(entry.uid)) is None:
            return entry
        if edit.is_new:
            return None
        values = read_snapshot_values(entry.layout, edit.before)
        return self.model(
            withdrawn=edit.was_withdrawn, **{name: values[name] for name in values if name in entry.layout}
        )

    def _linked(self, report: Failure) -> list[Any]:
        key = str(report.uid)
        return [entry for entry in self.entries if entry.form2 == key and not entry.withdrawn]

    def _follow(self, report: Failure) -> None:
        """A person has changed a report's reason, or withdrawn or restored it. Its entries' verdicts follow."""
        restored = self.dossier.edits[report.uid].was_withdrawn and not report.withdrawn
        for entry in self._linked(report):
            if entry.is_reported or restored:
                self._set_verdict(entry, None if report.withdrawn else report.reason)

    def _set_verdict(self, entry: Any, verdict: int | None) -> None:
        if entry.verdict != verdict:
            self.dossier.put(entry, {"verdict": verdict, "decided_by": ""})

    def _link(self, entry: Any) -> None:
        """Find or make the entry's report, and give that the entry's verdict."""
        wanted = self.reports.get(entry.joins.form2) if isinstance(entry.joins, self.model) else entry.joins
        own = self.reports.get(entry.form2)
        entry.joins = None
        report = wanted or (own if own and not own.withdrawn else self._same_event(entry) or own)
        if report is None and (report := self._given_up(entry)):
            self.made.add(str(report.uid))
        if report is None:
            values = form2_values([entry]) | {"reason": entry.verdict, "reference": self._free_reference(entry)}
            report = self.dossier.add(Failure, values)
            self.reports[str(report.uid)] = report
            self.before[str(report.uid)] = [entry]
            self.made.add(str(report.uid))
        if entry.form2 and own is None:
            # The entry comes from another installation's export. Those that shared its report there share this one.
            self.reports[entry.form2] = report
        if report.withdrawn:
            self.dossier.set_withdrawn(report, False)
            self._fill_blanks(report, entry)
        if report.reason != entry.verdict:
            self.dossier.put(report, {"reason": entry.verdict})
        self.dossier.put(entry, {"form2": str(report.uid)})
        entry.made_form2 = entry.form2 in self.made

    def _named(self, reference: str) -> Failure | None:
        """Return the live report that has this reference."""
        live = (report for report in self.reports.values() if reference and not report.withdrawn)
        return next((report for report in live if report.reference.casefold() == reference.casefold()), None)

    def _free_reference(self, entry: Any) -> str:
        """Return the entry's reference, with its day if another of the unit's reports has that reference."""
        return _dated_reference(entry) if self._named(entry.reference) else entry.reference

    def _given_up(self, entry: Any) -> Failure | None:
        """Return the report that the entry had before it joined another. A person may have worked on it."""
        made_as = [
            (entry.start, entry.start_time, reference) for reference in (entry.reference, _dated_reference(entry))
        ]
        withdrawn = (
            report for report in reversed(self.reports.values()) if report.withdrawn and not self._linked(report)
        )
        return next(
            (report for report in withdrawn if (report.failure_date, report.failure_time, report.reference) in made_as),
            None,
        )

    def _fill_blanks(self, report: Failure, entry: Any) -> None:
        """The entry may have got its end while the report was withdrawn."""
        if report.outage_days is None:
            self.dossier.put(report, {"total_outage_days": form2_values([entry])["total_outage_days"]})

    def _same_event(self, entry: Any) -> Failure | None:
        """Return the report that is already this entry's failure, so that it is not counted twice."""
        live = [report for report in self.reports.values() if not report.withdrawn]
        reference = entry.reference
        if (named := self._named(reference)) and may_be_one_event(named.failure_date, entry.start):
            return named
        for report in live:
            if report.reason == entry.verdict and any(map(entry.repeats, self._linked(report))):
                return report
        for report in live:
            when = report.failure_date
            if when and when.matches(entry.start) and report.may_be_at(entry.start_time):
                unclaimed = when.precision is not Precision.YEAR and not any(
                    e.is_reported for e in self._linked(report)
                )
                indistinguishable = not (reference or report.reference)
                if report.reason == entry.verdict and (unclaimed or indistinguishable):
                    return report
        return None

    def _update(self, report: Failure) -> None:
        """Bring a report up to date with its entries. An item that differs from what they last gave is left alone."""
        key = str(report.uid)
        entries = [entry for entry in self._linked(report) if entry.is_reported]
        if not entries:
            if key in self.made and self.before[key] and not report.withdrawn:
                self.dossier.set_withdrawn(report, True)
            return
        old = form2_values(self.before[key]) if self.before[key] and key in self.made else {}
        for entry in entries:
            self._set_verdict(entry, report.reason)
        if old:
            self._pass_on_reference(report, entries)
        new = form2_values(entries)
        if fresh := {name: new[name] for name in old if getattr(report, name) == old[name] != new[name]}:
            self.dossier.put(report, fresh)

    def _pass_on_reference(self, report: Failure, entries: Sequence[Any]) -> None:
        """If the trip that gave a report its reference has left, take another's. Or that trip would join it again."""
        had, has = ({entry.reference for entry in some} for some in (self.before[str(report.uid)], entries))
        first = min(entries, key=lambda entry: entry.began)
        if report.reference and report.reference in had - has and first.reference:
            self.dossier.put(report, {"reference": self._free_reference(first)})
