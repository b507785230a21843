"""Settling a pending transfer. Each owner keeps its own record; the two are linked as one transformer."""

from django.db import transaction

from participants.models import User
from population.dossier import open_dossiers, relate
from population.models import Unit
from population.writing import save
from records.problems import Problem, RefusedError
from tabular.partial_date import PartialDate


def holder_of(pending: Unit) -> Unit | None:
    same = Unit.objects.filter(manufacturer=pending.manufacturer, serial_key=pending.serial_key)
    return same.filter(withdrawn=False, pending_transfer=False).order_by("transferred", "-pk").first()


@transaction.atomic
def approve(admin: User, pending: Unit, left: PartialDate | None) -> None:
    """`left` ends the seller's installation, if that is still running."""
    holder = holder_of(pending)
    dossiers = {each.unit.pk: each for each in open_dossiers([pending.pk, *([holder.pk] if holder else [])])}
    buyer = dossiers[pending.pk]
    if buyer.unit.withdrawn or not buyer.unit.pending_transfer:
        raise RefusedError([Problem(buyer.unit, None, "This transfer has been settled already.")])
    if holder is None:
        buyer.transfer(pending_transfer=False)
        save(admin, [buyer])
        return
    seller = dossiers[holder.pk]
    if seller.running:
        if left is None:
            raise RefusedError([Problem(seller.unit, "left", "The seller still has it in service. Say when it left.")])
        seller.put(seller.running, {"removed": left})
    lineage = seller.unit.lineage or seller.unit.pk
    seller.transfer(transferred=True, lineage=lineage)
    buyer.transfer(pending_transfer=False, transferred=False, lineage=lineage)
    relate([buyer, seller, *seller.relatives])
    # The seller comes first: it must let go before the buyer can be the one holder.
    save(admin, [seller, buyer], source="a transfer")


@transaction.atomic
def reject(admin: User, pending: Unit) -> None:
    """The entry is withdrawn. Its utility can restore it and correct the serial."""
    dossier = open_dossiers([pending.pk])[0]
    if not dossier.unit.pending_transfer:
        raise RefusedError([Problem(dossier.unit, None, "This transfer has been settled already.")])
    dossier.set_withdrawn(dossier.unit, True)
    save(admin, [dossier], source="a transfer that was not approved")
