"""Records with kept text and own columns, entered through the write path."""

from django.db import transaction

from participants.models import User
from population.dossier import Dossier, open_dossiers
from population.models import Installation
from population.writing import save
from tabular.partial_date import PartialDate


def enter(cast, serial, nameplate=(), installation=(), *others, utility=None):
    """An Acme unit, in service from 1990 unless told otherwise. `others` are pairs of a model and its values."""
    dossier = Dossier.new(utility or cast.north, {"manufacturer": cast.acme, "serial": serial, **dict(nameplate)})
    dossier.add(Installation, {"in_service": PartialDate(1990), **dict(installation)})
    for model, values in others:
        dossier.add(model, values)
    save(User.operator(), [dossier])
    return dossier.unit


@transaction.atomic
def put(record, values, **options):
    (dossier,) = open_dossiers([record.unit.pk])
    dossier.put(dossier.find(record.uid), values)
    return save(User.operator(), [dossier], **options)
