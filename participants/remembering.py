"""Remember a result in this process until the records that it was made from change, in any process."""

import uuid
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from django.db.models import IntegerField, Value

from core.memory import Result, memory
from core.snapshot import read_snapshot
from participants.models import Organisation, Revision, User


@dataclass(frozen=True)
class Version:
    """The state of one utility's records or of all, together with what the utilities share."""

    utility_id: int | None
    # Each utility's key with its marks. None stands for what they share.
    marks: frozenset[tuple[int | None, frozenset[uuid.UUID]]]

    @classmethod
    def read(cls, utility_id: int | None) -> "Version":
        utilities = Organisation.objects.utilities().order_by()
        if utility_id:
            utilities = utilities.filter(pk=utility_id)
        shared = Revision.objects.filter(utility=None).values_list(Value(None, IntegerField()), "mark")
        marks = defaultdict(set)
        for key, mark in utilities.values_list("pk", "revisions__mark").union(shared, all=True):
            # Nothing is known of a utility that has no mark, so it differs every time.
            marks[key].add(mark or uuid.uuid4())
        return cls(utility_id, frozenset((key, frozenset(own)) for key, own in marks.items()))

    def unchanged_utilities(self, earlier: "Version") -> set[int]:
        return {key for key, _ in self.marks & earlier.marks if key is not None}

    @property
    def utilities(self) -> set[int]:
        return {key for key, _ in self.marks if key is not None}


def version_for(user: User, utility: Organisation | None = None) -> Version:
    """Return the version of all that the user sees, or of one utility. A utility's does not follow the others'."""
    utility_id = utility.pk if utility else None
    if user.at_utility:
        utility_id = user.organisation_id
    with read_snapshot() as snapshot:
        if (Version, utility_id) not in snapshot.notes:
            snapshot.notes[Version, utility_id] = Version.read(utility_id)
        return snapshot.notes[Version, utility_id]


def audience(user: User) -> Hashable:
    """Return a key that is equal for two users only if they see the same rows."""
    return user.sees_all, user.at_utility, user.at_maker, user.organisation_id


def remembered(
    name: Hashable, user: User, utility: Organisation | None, calculate: Callable[[], Result], *, dated: bool = True
) -> Result:
    """Return `calculate()`, or what it gave for this audience and name while the records were as they are now.

    `name` must hold every parameter of the calculation, and the user's role if that matters. The result must be plain
    data. `utility` limits the records that it depends on. Unless `dated` is false, it is also forgotten at midnight.
    """
    slot = slot_of(name, user, utility)
    with read_snapshot() as snapshot:
        version = version_for(user, utility)
        stamp = (version, snapshot.today if dated else None)
        with memory.turn(slot):
            kept = memory.get(slot)
            if kept and kept.version == stamp:
                return kept.value
            result = calculate()
            # A commit in between would leave a result that belongs to neither version.
            if snapshot.is_stable or Version.read(version.utility_id) == version:
                memory.put(slot, stamp, result)
            return result


def slot_of(name: Hashable, user: User, utility: Organisation | None) -> Hashable:
    if utility is None or utility.pk == user.organisation_id:
        # To its own members, a utility is all that they see.
        return name, audience(user), None
    return name, audience(user), utility.pk
