"""Record an addition of earlier units as an import, so that it is listed and undone as one."""

from collections.abc import Collection

from django.db import transaction

from core.wording import counted
from exchange.models import Import, Stage
from outage_log.earlier_units.adding import Added, add_earlier_units
from participants.models import Organisation, User


@transaction.atomic
def add_as_import(actor: User, utility: Organisation, keys: Collection[str] | None = None) -> Import | None:
    """Take up the offers, all or those with these keys. Return None if none was waiting."""
    job = Import(utility=utility, user_id=actor.pk, kind=Import.EARLIER, filename="earlier units", stage=Stage.LOADED)
    added = add_earlier_units(actor, utility, job.uid, keys)
    if not (added.units or added.updated or added.gave_way):
        return None
    job.outcome = {"done": _in_words(added)}
    job.save()
    return job


def _in_words(added: Added) -> list[str]:
    done = []
    if added.units:
        done.append(f"{counted(added.units, 'earlier unit')} added")
    if added.updated:
        done.append(f"{counted(added.updated, 'unit')} brought up to date")
    if added.gave_way:
        done.append(f"{counted(added.gave_way, 'earlier unit')} gave way")
    if added.entries:
        done.append(f"{counted(added.entries, 'outage')} placed")
    return done
