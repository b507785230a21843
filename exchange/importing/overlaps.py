"""Let earlier units give way to the known units that a register has just put at their positions."""

from core.wording import counted
from exchange.models import Import
from outage_log.earlier_units.giving_way import give_way
from outage_log.earlier_units.overlaps import Overlap
from participants.models import User
from population.undo import subjects_of
from records.exceptions import RefusedError


def settle_overlaps(job: Import, actor: User) -> list[str]:
    """Do it as part of this import, and say what was done. If that is refused, the overlaps wait as offers."""
    changed = set(subjects_of(job.uid))

    def is_ours(overlap: Overlap) -> bool:
        return overlap.known.unit_uid in changed or overlap.earlier.unit_uid in changed

    try:
        settled = give_way(actor, job.utility_id, is_ours, job.filename, job.uid)
    except RefusedError:
        return ["an earlier unit still counts twice (see Earlier units)"]
    if not settled:
        return []
    return [f"{counted(len({overlap.earlier.unit_id for overlap in settled}), 'earlier unit')} gave way"]
