"""Read a stored unit's rows beside its own stays: has it stayed, moved or come back?"""

from collections.abc import Sequence

from exchange.importing.reconciling.comparing import covers, is_at, same_date, stay_from
from exchange.importing.reconciling.facts import Held, Place, Row
from exchange.importing.reconciling.plan import Group
from exchange.importing.reconciling.worksheet import Arrival, Leaver, Worksheet, on_date
from population.places import Tenure
from tabular.partial_date import is_before


def compare(work: Worksheet, held: Held, rows: Sequence[Row]) -> None:
    if any(stay.is_earlier for stay in held.stays):
        # The row completes an earlier unit, whose end is known.
        return
    if held.has_newer_facts:
        work.plan.outdated.update(row.index for row in rows)
    standing = [row for row in rows if row.in_service]
    left = [row for row in rows if not row.in_service]
    unknown = (row for row in left if row.start and not stay_from(row.start, held.stays))
    work.arrivals += (Arrival(row, row.start, explained=True) for row in unknown)
    if not standing:
        if len(rows) == 1 and rows[0].in_store and held.stays:
            _put_in_store(work, held, rows[0], held.stays[-1])
        return
    row = max(standing, key=lambda row: row.start.parts if row.start else ())
    if not held.stays:
        _install(work, held, row)
    elif held.has_newer_facts and not is_before(held.stays[-1].start, row.start):
        _compare_outdated(work, held, row)
    elif any(same_date(other.start, held.stays[-1].start) for other in left) and row.start:
        # The file ends the last stay itself.
        if not stay_from(row.start, held.stays):
            move(work, held, row, held.stays[-1], ends_it=False)
    else:
        _compare_current(work, held, row, held.stays[-1])


def _compare_current(work: Worksheet, held: Held, row: Row, last: Tenure) -> None:
    here = is_at(row, last)
    if here and last.start_assumed and not same_date(row.start, last.start):
        _date_assumed_start(work, held, row, last)
    elif is_before(last.start or last.end, row.start):
        if not here or _has_returned(work, row, last):
            move(work, held, row, last)
    elif here:
        if row.start is None and last.start:
            work.plan.values[row.index]["in_service"] = last.start
        keep_or_revive(work, held, row, last)
    elif (former := stay_from(row.start, held.stays[:-1])) and is_at(row, former):
        work.plan.outdated.add(row.index)
        if not is_before(work.date, last.start):
            work.notice(row, f"The records have it at {Place.of(last)} since {last.start}. They are kept.")
    elif is_before(work.date, last.start):
        _compare_outdated(work, held, row)
    elif last.start is None and last.end is None and row.start and not held.in_service:
        _install(work, held, row)
    elif last.end and not last.end_assumed and row.start and not row.start.is_before(last.end):
        move(work, held, row, last)
    elif last.end and not last.end_assumed:
        work.plan.outdated.add(row.index)
        keep_or_revive(work, held, row, last)
    else:
        work.displaced.append((row, last))


def _compare_outdated(work: Worksheet, held: Held, row: Row) -> None:
    """A row from before the unit's latest facts can only add a stay that they lack."""
    work.plan.outdated.add(row.index)
    own = stay_from(row.start, held.stays)
    there = [stay for stay in held.stays if is_at(row, stay)]
    if own and (is_at(row, own) or not there):
        return
    later = [stay.start for stay in held.stays if is_before(work.date, stay.start)]
    occupied = any(covers(stay, work.date) or covers(stay, row.start) for stay in held.stays)
    if row.start and later and not occupied:
        work.plan.values[row.index]["removed"] = later[0]
        work.arrivals.append(Arrival(row, row.start))
        if any(stay.is_earlier and covers(stay, work.date) for stay in work.stays_at.get(row.place.key, ())):
            work.notice(row, "An earlier unit stood for this one at that time. It gives way, with its outages.")
    elif there and row.start and there[-1].start_assumed and not _ended_for(work, held, there[-1]):
        work.edit(there[-1], in_service=row.start, in_service_assumed=False)
    else:
        work.plan.values[row.index]["in_service"] = (there or held.stays)[-1].start


def _put_in_store(work: Worksheet, held: Held, row: Row, last: Tenure) -> None:
    """A spare's row says where it is kept, which is not where it last served."""
    if last.start is None:
        return
    work.plan.values[row.index].update(in_service=last.start, **Place.of(last)._asdict())
    if work.date.is_before(last.end or last.start):
        work.plan.outdated.add(row.index)
        work.notice(row, f"The records have {held.name} at {Place.of(last)} after this register’s date. They are kept.")
    elif last.end or last.end_unreadable or held.has_newer_facts:
        return
    elif predecessor := _listed_predecessor(work, last):
        work.plan.outdated.add(row.index)
        text = f"{held.name} succeeded {predecessor.name} at {Place.of(last)} on {last.start}."
        work.notice(row, f"{text} The file is out of date for that position, so the records are kept.")
    else:
        work.leavers.append(Leaver(last, work.date, assumed=True))
        work.find(Group.MOVED, row, f"From {Place.of(last)} to the spares.")


def _listed_predecessor(work: Worksheet, stay: Tenure) -> Row | None:
    """Return a row that still has the unit which this stay succeeded in service there."""
    for earlier in work.stays_at[stay.place]:
        if stay not in _successors(work, earlier):
            continue
        for row in work.rows_of.get(earlier.unit_id, ()):
            if row.in_service and is_at(row, earlier) and (row.start is None or is_before(row.start, earlier.end)):
                return row
    return None


def _successors(work: Worksheet, stay: Tenure) -> list[Tenure]:
    """Return the first stays of other units to begin at this one's position once it had ended."""
    if stay.end is None:
        return []
    others = (other for other in work.stays_at[stay.place] if other.unit_id != stay.unit_id)
    later = [other for other in others if other.start and not other.start.is_before(stay.end)]
    if not stay.user_id:
        # With no position, only the date links two stays.
        return [other for other in later if other.start == stay.end]
    return [other for other in later if not any(is_before(rival.start, other.start) for rival in later)]


def _is_listed_in_use(work: Worksheet, stay: Tenure) -> bool:
    return any(not row.in_store for row in work.rows_of.get(stay.unit_id, ()))


def _has_returned(work: Worksheet, row: Row, last: Tenure) -> bool:
    """Whether a later date at the same place is a new stay. If not, it may be a corrected date."""
    if last.end and not is_before(row.start, last.end):
        return True
    return not work.register.corrects_dates and is_before(work.register.previous, row.start)


def _date_assumed_start(work: Worksheet, held: Held, row: Row, last: Tenure) -> None:
    """The stay began on an unknown date. The row repeats the date that was doubted, or else gives the real one."""
    before = _ended_for(work, held, last)
    if row.start is None or any(not is_before(stay.start, row.start) for stay in before):
        work.recall(row, {"in_service": last.start, "in_service_assumed": True})
    elif is_before(last.start, row.start) and _has_returned(work, row, last):
        move(work, held, row, last)
        return
    else:
        work.edit(last, in_service=row.start, in_service_assumed=False)
        for stay in before:
            work.edit(stay, removed=row.start, removed_assumed=False)
        work.find(Group.CORRECTED, row, f"In service at {row.place} since {row.start}, which was not known.")
    keep_or_revive(work, held, row, last)


def _ended_for(work: Worksheet, held: Held, stay: Tenure) -> list[Tenure]:
    """Return the stays, of this unit or at this place, that are assumed to have ended when this one began."""
    neighbours = (*held.stays, *work.stays_at[stay.place])
    return [other for other in neighbours if other.end_assumed and other.end == stay.start]


def keep_or_revive(work: Worksheet, held: Held, row: Row, last: Tenure) -> None:
    """A unit that is listed again has not gone. But only an assumed removal gives way."""
    if last.end is None:
        return
    if is_before(work.date, last.end):
        _keep_spare(work, held, row)
        return
    # If the file lacks the unit that took its place, or has it in store, the file is more likely out of date.
    followers = [stay for stay in _successors(work, last) if not _is_listed_in_use(work, stay)]
    if last.end_assumed and not followers:
        work.edit(last, removed=None, removed_assumed=False)
        work.find(Group.CORRECTED, row, f"Still in service at {row.place}. It was assumed gone on {last.end}.")
    else:
        work.settled.update(stay.unit_id for stay in followers)
        work.notice(row, f"The records say that it left service on {last.end}. It stays removed.")
        _keep_spare(work, held, row)


def _keep_spare(work: Worksheet, held: Held, row: Row) -> None:
    """A row that does not know of the unit's removal does not know that it became a spare either."""
    if held.spare:
        work.plan.values[row.index]["spare"] = True


def _install(work: Worksheet, held: Held, row: Row) -> None:
    if held.spare and row.start is None:
        return
    if held.spare and isinstance(row.unit, int):
        work.plan.installed.add(row.unit)
    if row.start or any(row.place):
        work.arrivals.append(Arrival(row, row.start))


def move(work: Worksheet, held: Held, row: Row, last: Tenure, *, ends_it: bool = True, assumed: bool = False) -> None:
    date = work.date if assumed or row.start is None else row.start
    if held.spare:
        work.plan.installed.add(last.unit_id)
    if ends_it and (last.end is None or (last.end_assumed and date.is_before(last.end))):
        work.leavers.append(Leaver(last, date, assumed))
    if assumed:
        work.plan.values[row.index].update(in_service=date, in_service_assumed=True)
    if not row.place.station:
        work.plan.values[row.index]["station"] = last.station
    work.plan.outdated.discard(row.index)
    work.arrivals.append(Arrival(row, date, assumed, explained=True))
    work.find(Group.MOVED, row, f"From {Place.of(last)} to {row.place} {on_date(date, assumed)}.")
