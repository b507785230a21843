"""What the steps of a reconciliation share: the facts, the stays still to be explained, and the plan so far."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from exchange.importing.reconciling.facts import Held, Place, Register, Row
from exchange.importing.reconciling.plan import Departure, Doubt, Finding, Group, Notice, Plan
from population.places import PlaceKey, Tenure
from tabular.partial_date import PartialDate


@dataclass
class Arrival:
    """A stay that only the file knows."""

    row: Row
    date: PartialDate | None
    assumed: bool = False
    # It has a finding already.
    explained: bool = False


@dataclass
class Leaver:
    """A stay that is over by `deadline`. A successor may give it an earlier end."""

    stay: Tenure
    deadline: PartialDate
    assumed: bool
    # The file does not list its unit.
    absent: bool = False


class Worksheet:
    def __init__(self, register: Register, fleet: Mapping[int, Held]) -> None:
        self.register = register
        self.date = register.date
        self.fleet: Mapping[Any, Held] = fleet
        self.plan = Plan()
        self.stays_at: dict[PlaceKey, list[Tenure]] = defaultdict(list)
        for held in fleet.values():
            for stay in held.stays:
                self.stays_at[stay.place].append(stay)
        self.rows_of: dict[Hashable, list[Row]] = defaultdict(list)
        self.arrivals: list[Arrival] = []
        self.leavers: list[Leaver] = []
        # Rows that put a unit at another place, with no new date.
        self.displaced: list[tuple[Row, Tenure]] = []
        # The units that the file does not list, but that are accounted for.
        self.settled: set[int] = set(register.unread_units)

    def place_of(self, stay: Tenure) -> Place:
        """A stay's place, under the name that this file gives it."""
        station = self.plan.renamed_stations.get(stay.place.station, stay.station)
        return self.plan.renamed_places.get(stay.place, Place(station, stay.user_id))

    def end(self, leaver: Leaver, date: PartialDate, *, assumed: bool) -> None:
        stay = leaver.stay
        values = {"removed": date, "removed_assumed": assumed}
        if leaver.absent:
            self.plan.departures[stay.unit_id] = Departure(stay.installation_uid, self.place_of(stay).key, values)
        else:
            self.edit(stay, **values)

    def replaced(self, stay: Tenure, row: Row, date: PartialDate, *, assumed: bool) -> None:
        text = f"By {row.name} at {row.place} {on_date(date, assumed)}."
        self.plan.findings.append(Finding(Group.REPLACED, self.fleet[stay.unit_id].name, text, row.index, stay.unit_id))

    def ask(self, topic: str, key: str, text: str, row: Row | None) -> str:
        key = f"{topic}:{key}" if key else topic
        answer = self.register.answers.get(key) or self.register.answers.get(topic, "")
        self.plan.doubts.append(Doubt(topic, key, text, answer, row.index if row else None))
        return answer

    def edit(self, stay: Tenure, **values: Any) -> None:
        self.plan.edits[stay.unit_id][stay.installation_uid].update(values)

    def recall(self, row: Row, values: dict[str, Any]) -> None:
        self.plan.recalled[row.index].update(values)

    def find(self, group: Group, row: Row, text: str) -> None:
        self.plan.findings.append(Finding(group, row.name, text, row.index))

    def notice(self, row: Row, text: str) -> None:
        self.plan.notices.append(Notice(row.index, text))


def on_date(date: PartialDate, assumed: bool) -> str:
    return f"by {date} (an assumed date)" if assumed else f"on {date}"


def arrival_text(arrival: Arrival) -> str:
    if arrival.date:
        return f"At {arrival.row.place} from {arrival.date}."
    return f"At {arrival.row.place}, with no in-service date." if any(arrival.row.place) else "Not installed."
