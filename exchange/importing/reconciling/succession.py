"""Give each arrival the stay that it ends, and remove the units that are left over."""

from collections import defaultdict
from collections.abc import Sequence

from exchange.importing.reconciling.comparing import covers
from exchange.importing.reconciling.facts import Held, Place, is_named
from exchange.importing.reconciling.plan import GONE, Departure, Finding, Group, Notice
from exchange.importing.reconciling.worksheet import Arrival, Leaver, Worksheet, arrival_text, on_date
from population.places import Tenure
from tabular.partial_date import PartialDate, is_before

# It is asked whether units have gone if there are more than this many, and more than this share of the fleet.
MANY_GONE = 10
MANY_GONE_SHARE = 0.1


def find_absent(work: Worksheet) -> None:
    for unit, held in work.fleet.items():
        if unit in work.rows_of or unit in work.settled or not held.stays:
            continue
        last = held.stays[-1]
        if _is_unread(work, last):
            work.settled.add(unit)
        elif last.end and last.end_assumed and not last.is_earlier:
            work.leavers.append(Leaver(last, last.end, assumed=True, absent=True))
        elif held.in_service and not is_before(work.date, last.start):
            work.leavers.append(Leaver(last, work.date, assumed=True, absent=True))


def _is_unread(work: Worksheet, stay: Tenure) -> bool:
    named = work.register.unread_places
    return bool(named) and (is_named(stay.place, named) or is_named(work.place_of(stay).key, named))


def pair_successors(work: Worksheet) -> None:
    """Each arrival ends one stay at its place. So in a bank, the units that are still listed stay."""
    leavers_at = defaultdict(list)
    for leaver in sorted(work.leavers, key=lambda leaver: (leaver.deadline.parts, leaver.stay.order)):
        leavers_at[work.place_of(leaver.stay).key].append(leaver)
    arrivals_at = defaultdict(list)
    for arrival in work.arrivals:
        if arrival.date and arrival.row.place.user_id:
            arrivals_at[arrival.row.place.key].append((arrival.date, arrival))
    work.leavers = []
    for place, leavers in leavers_at.items():
        arrivals = sorted(arrivals_at[place], key=lambda pair: pair[0].parts)
        running = sum(leaver.stay.end is None and leaver.absent for leaver in leavers)
        # If several left a bank, the file may not say which of them left when.
        unclear = running > 1 and (running > len(arrivals) or len({date for date, _ in arrivals}) > 1)
        for date, arrival in arrivals:
            if giving_way := next((leaver for leaver in leavers if _gives_way(work, leaver, arrival, date)), None):
                leavers.remove(giving_way)
                _succeed(work, giving_way, arrival, date, assumed=arrival.assumed or unclear)
        work.leavers += leavers


def _gives_way(work: Worksheet, leaver: Leaver, arrival: Arrival, date: PartialDate) -> bool:
    stay = leaver.stay
    if stay.unit_id == arrival.row.unit or (stay.start and not stay.start.is_before(date)):
        return False
    if stay.end is None and leaver.absent:
        return not work.fleet[stay.unit_id].has_newer_facts
    return not leaver.deadline.is_before(date)


def _succeed(work: Worksheet, leaver: Leaver, arrival: Arrival, date: PartialDate, *, assumed: bool) -> None:
    work.end(leaver, date, assumed=assumed)
    if not leaver.absent:
        return
    arrival.explained = True
    work.replaced(leaver.stay, arrival.row, date, assumed=assumed)
    held = work.fleet[leaver.stay.unit_id]
    if is_before(date, held.last_seen):
        text = f"It replaces {held.name}, which has a record of {held.last_seen}. That may be this unit’s."
        work.notice(arrival.row, text)


def end_outdated_arrivals(work: Worksheet) -> None:
    """A stay that only an older register knows ends when the next one there began, or by the next register."""
    followed = set()
    standing = (arrival for arrival in work.arrivals if arrival.row.in_service)
    for arrival in sorted(standing, key=lambda arrival: arrival.date.parts if arrival.date else ()):
        row = arrival.row
        ends = []
        if own := work.plan.values.get(row.index, {}).get("removed"):
            ends.append((own, False))
        there = work.stays_at.get(row.place.key, []) if row.place.user_id else []
        # An earlier unit of the register's time gives way to this one, so it holds no place.
        there = [stay for stay in there if not (stay.is_earlier and covers(stay, work.date))]
        later = [(stay.start, stay) for stay in there if stay.start and work.date.is_before(stay.start)]
        for start, stay in sorted(later, key=lambda pair: pair[1].order):
            if stay.installation_uid not in followed and _is_vacancy(stay, there):
                followed.add(stay.installation_uid)
                ends.append((start, stay.start_assumed))
                break
        if work.register.following:
            ends.append((work.register.following, True))
        if ends := [end for end in ends if not is_before(end[0], arrival.date)]:
            date, assumed = min(ends, key=lambda end: (end[0].parts, end[1]))
            work.plan.values[row.index].update(removed=date, removed_assumed=assumed)
            arrival.explained = True
            work.find(Group.NEW, row, f"{arrival_text(arrival)} It left {on_date(date, assumed)}.")


def _is_vacancy(stay: Tenure, there: Sequence[Tenure]) -> bool:
    """Whether more stays began on this one's date than ended on it, so that a predecessor is missing."""
    began = sum(other.start == stay.start for other in there)
    return began > sum(other.end == stay.start for other in there)


def remove_the_rest(work: Worksheet) -> None:
    going: list[tuple[int, Tenure | None]] = []
    for leaver in work.leavers:
        if not leaver.absent:
            work.end(leaver, leaver.deadline, assumed=leaver.assumed)
        elif leaver.stay.end is None:
            going.append((leaver.stay.unit_id, leaver.stay))
    for unit, held in work.fleet.items():
        if held.in_service and not held.stays and unit not in work.rows_of and unit not in work.settled:
            going.append((unit, None))
    going = [(unit, stay) for unit, stay in going if _may_be_gone(work, work.fleet[unit])]
    fleet_size = sum(held.in_service for held in work.fleet.values())
    if len(going) > max(MANY_GONE, MANY_GONE_SHARE * fleet_size):
        text = f"The file lacks {len(going):,} of the {fleet_size:,} units in service."
        if work.ask(GONE, "", text, None) == "no":
            return
    for unit, stay in going:
        place = work.place_of(stay) if stay else Place("", "")
        values = {"removed": work.date, "removed_assumed": True}
        work.plan.departures[unit] = Departure(stay.installation_uid if stay else None, place.key, values)
        text = f"Removed from {place} {on_date(work.date, True)}."
        work.plan.findings.append(Finding(Group.GONE, work.fleet[unit].name, text, absent=unit))


def _may_be_gone(work: Worksheet, held: Held) -> bool:
    if held.has_newer_facts:
        return False
    if is_before(work.date, held.last_seen):
        text = f"{held.name} is not in the file, but has a record of {held.last_seen}. It stays in service."
        work.plan.notices.append(Notice(None, text))
        return False
    return True
