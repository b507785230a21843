"""Create and close manufacturers' proposals. Records change only when the owner accepts, by the normal write path."""

import re
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from participants.mail import notify, who_acts_for
from participants.models import Organisation, User
from population.layouts import MAKERS_SECTION_I
from population.models import Outcome, Proposal, Unit
from population.models.unit import serial_key
from records.display import visible_snapshot
from records.exceptions import Problem, RefusedError


def buyer_code(utility: Organisation) -> str:
    """Return the code by which a manufacturer addresses a utility. Manufacturers cannot list the pool's members."""
    return "-".join(re.findall("....", utility.uid.hex[:12].upper()))


def buyer_with_code(code: str) -> Organisation | None:
    wanted = re.sub(r"[\s-]", "", code).lower()
    return next((utility for utility in Organisation.objects.utilities() if utility.uid.hex[:12] == wanted), None)


@transaction.atomic
def propose(user: User, utility: Organisation, unit: Unit | None, values: Mapping[str, Any], uid: UUID) -> Proposal:
    """Propose a new Section I, or changes to `unit`. This replaces a waiting proposal for the same unit."""
    assert user.organisation is not None
    draft = Unit(manufacturer=user.organisation)
    draft.assign(values)
    if errors := list(draft.errors(timezone.localdate())):
        raise RefusedError(errors)
    # Compare with what the manufacturer sees. So a hidden "other" box that it leaves empty stays as it is.
    written = draft.snapshot()
    stored = visible_snapshot(unit, unit.shows_details_to(user)) if unit else {}
    names = [item.name for item in MAKERS_SECTION_I if written.get(item.name) != stored.get(item.name)]
    if not names:
        raise RefusedError([Problem(draft, None, "This is the same as the record. Change something to propose it.")])
    serial = unit.serial if unit else draft.serial
    if twin := Proposal.objects.filter(uid=uid).first():
        return twin
    for earlier in Proposal.objects.visible_to(user).waiting().filter(utility=utility, unit=unit):
        if serial_key(earlier.serial) == serial_key(serial):
            close(earlier, user, Outcome.RETRACTED, "Replaced by a later proposal.")
    proposal = Proposal.objects.create(
        uid=uid,
        maker=user.organisation,
        utility=utility,
        unit=unit,
        is_change=unit is not None,
        serial=serial,
        before={name: stored[name] for name in names if name in stored},
        after={name: written.get(name, "") for name in names},
        made_by=user,
    )
    text = "A manufacturer has prepared or changed Section I of Form 1 for one of your transformers."
    notify(who_acts_for(utility), "A Section I is waiting for you", text, proposal.get_absolute_url())
    return proposal


def unit_concerned(proposal: Proposal) -> Unit | None:
    """Return the proposal's unit. For a new unit, return the record that the buyer has since entered, if any."""
    own = Unit.objects.filter(utility=proposal.utility, manufacturer=proposal.maker, withdrawn=False)
    return proposal.unit or own.filter(serial_key=serial_key(proposal.serial)).first()


def close(proposal: Proposal, user: User, outcome: Outcome, reply: str = "", unit: Unit | None = None) -> bool:
    """Close a proposal with this outcome. Return False if someone else has already closed it."""
    closing = {
        "outcome": outcome,
        "closed": timezone.now(),
        "closed_by": user,
        "reply": reply,
        "unit": unit or proposal.unit,
    }
    if not Proposal.objects.waiting().filter(pk=proposal.pk).update(**closing):
        return False
    if outcome != Outcome.RETRACTED:
        subject = f"Your Section I was {outcome}"
        notify(who_acts_for(proposal.maker), subject, f"{subject}.", proposal.get_absolute_url())
    return True
