"""Decide what is new, replaced, moved, renamed, corrected and gone. No step reads or writes the database."""

from collections.abc import Mapping

from exchange.importing.reconciling.facts import Held, Register
from exchange.importing.reconciling.former_names import read_rows
from exchange.importing.reconciling.own_stays import compare
from exchange.importing.reconciling.plan import Group, Plan
from exchange.importing.reconciling.succession import (
    end_outdated_arrivals,
    find_absent,
    pair_successors,
    remove_the_rest,
)
from exchange.importing.reconciling.unchanged_dates import settle_places, settle_serials
from exchange.importing.reconciling.worksheet import Arrival, Worksheet, arrival_text


def classify(register: Register, fleet: Mapping[int, Held]) -> Plan:
    work = Worksheet(register, fleet)
    read_rows(work)
    for unit, rows in work.rows_of.items():
        if unit in work.fleet:
            compare(work, work.fleet[unit], rows)
        else:
            work.arrivals += (Arrival(row, row.start) for row in rows)
    settle_places(work)
    find_absent(work)
    settle_serials(work)
    pair_successors(work)
    end_outdated_arrivals(work)
    remove_the_rest(work)
    for arrival in work.arrivals:
        if not arrival.explained:
            work.find(Group.NEW, arrival.row, arrival_text(arrival))
    return work.plan
