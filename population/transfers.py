"""Approve or reject a pending transfer. Each owner keeps its own record, and the two are linked as one transformer."""

from django.db import transaction

from participants.models import User
from population.dossier import Dossier, open_dossiers, relate
from population.models import Unit
from population.writing import save
from records.exceptions import Problem, RefusedError
from tabular.partial_date import PartialDate


def holder_of(pending: Unit) -> Unit | None:
    same = Unit.objects.filter(manufacturer=pending.manufacturer, serial_key=pending.serial_key)
    return same.filter(withdrawn=False, pending_transfer=False).order_by("transferred", "-pk").first()


def seller_and_buyer(holder: Dossier, pending: Dossier) -> tuple[Dossier, Dossier]:
    """Return the seller and the buyer, by in-service date. A former owner that joins late enters its record second."""
    theirs, ours = (
        next((stay.in_service for stay in one.installations if stay.in_service), None) for one in (holder, pending)
    )
    return (pending, holder) if theirs and ours and ours.is_before(theirs) else (holder, pending)


@transaction.atomic
def approve(admin: User, pending: Unit, left: PartialDate | None) -> None:
    """Approve a transfer. If the seller still has the unit in service, `left` is the date of its removal."""
    holder = holder_of(pending)
    dossiers = {dossier.unit.pk: dossier for dossier in open_dossiers([pending.pk, *([holder.pk] if holder else [])])}
    entered = dossiers[pending.pk]
    if entered.unit.withdrawn or not entered.unit.pending_transfer:
        raise RefusedError([Problem(entered.unit, None, "This transfer has been settled already.")])
    if holder is None:
        entered.transfer(pending_transfer=False)
        save(admin, [entered])
        return
    held = dossiers[holder.pk]
    seller, buyer = seller_and_buyer(held, entered)
    if seller.running:
        if left is None:
            raise RefusedError([Problem(seller.unit, "left", "The seller still has it in service. Say when it left.")])
        seller.put(seller.running, {"removed": left})
    lineage = holder.lineage or holder.pk
    seller.transfer(pending_transfer=False, transferred=True, lineage=lineage)
    buyer.transfer(pending_transfer=False, transferred=False, lineage=lineage)
    relate([held, entered, *held.relatives])
    # Save the seller first, because only one utility can hold the unit. Refuse on any warning, such as a failure that
    # the removal would leave outside service: it means that one of the two records is wrong.
    save(admin, [seller, buyer], source="a transfer", confirm=lambda warnings: False)


@transaction.atomic
def reject(admin: User, pending: Unit) -> None:
    """Reject a transfer by withdrawing the new unit. Its utility can restore it and correct the serial."""
    dossier = open_dossiers([pending.pk])[0]
    if not dossier.unit.pending_transfer:
        raise RefusedError([Problem(dossier.unit, None, "This transfer has been settled already.")])
    dossier.set_withdrawn(dossier.unit, True)
    save(admin, [dossier], source="a transfer that was not approved")
