"""Manage a manufacturer's aliases, and merge two manufacturers that are the same."""

from typing import Any

from django.db import transaction
from django.forms import ValidationError

from participants.models import Action, Alias, Change, Organisation, User
from population.dossier import open_dossiers
from population.ledger_sync import CHUNK
from population.models import Unit, UnitRecord
from population.writing import save
from tabular.words import fold


@transaction.atomic
def add_alias(admin: User, maker: Organisation, name: str) -> None:
    if not fold(name):
        raise ValidationError("A name needs at least one letter or digit.")
    if other := Organisation.objects.makers().named(name).first():
        remedy = "" if other == maker else " If the two are the same, merge them."
        raise ValidationError(f"This name already means {other}.{remedy}")
    maker.aliases.create(name=name, key=fold(name))
    _log(admin, maker, {}, {"alias": name})


@transaction.atomic
def remove_alias(admin: User, alias: Alias) -> None:
    alias.delete()
    _log(admin, alias.maker, {"alias": alias.name}, {})


@transaction.atomic
def merge(admin: User, duplicate: Organisation, kept: Organisation) -> int:
    """Move everything from `duplicate` to `kept`, and keep its name as an alias.

    Return the number of new pending transfers. Raise RefusedError if a utility has the same serial under both names.
    """
    # Units of the kept manufacturer that hold a record of the other's, such as an answer. They are saved again too.
    concerned: set[int] = set()
    for relation in Organisation._meta.get_fields(include_hidden=True):
        if relation.auto_created and not relation.concrete and relation.related_model is not Unit:
            link: Any = relation
            rows = link.related_model._base_manager.filter(**{link.field.name: duplicate})
            if issubclass(link.related_model, UnitRecord):
                concerned.update(rows.filter(unit__manufacturer=kept).values_list("unit", flat=True))
            rows.update(**{link.field.name: kept})
    # Update withdrawn units directly. They cannot be edited, and are checked when they are restored.
    Unit.objects.filter(manufacturer=duplicate, withdrawn=True).update(manufacturer=kept)
    # Move the current holders first, so that a pending transfer stays pending.
    ids = list(
        Unit.objects.filter(manufacturer=duplicate).order_by("pending_transfer", "pk").values_list("pk", flat=True)
    )
    ids += sorted(concerned)
    pending = 0
    for start in range(0, len(ids), CHUNK):
        dossiers = sorted(open_dossiers(ids[start : start + CHUNK]), key=lambda dossier: dossier.unit.pending_transfer)
        for dossier in dossiers:
            dossier.put(dossier.unit, {"manufacturer": kept})
        pending += len(save(admin, dossiers, source="a merge of manufacturers").pending)
    if duplicate.requires_totp:
        Organisation.objects.filter(pk=kept.pk).update(requires_totp=True)
    kept.aliases.create(name=duplicate.name, key=duplicate.key)
    _log(admin, kept, {}, {"merged_with": duplicate.name})
    duplicate.delete()
    return pending


def _log(admin: User, maker: Organisation, before: dict[str, str], after: dict[str, str]) -> None:
    where = {
        "subject": maker.uid,
        "record": maker.uid,
        "record_type": "participants.organisation",
        "organisation": maker,
    }
    Change.between(before, after, admin, action=Action.CHANGED, **where).save()
