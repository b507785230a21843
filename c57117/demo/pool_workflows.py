"""Add returns, an edition, invitations, a proposal and a transfer to the demo, so that each role has work to do."""

import uuid
from typing import Any

from django.db.models import F

from failures.choices import Answer, Cause
from failures.models import Concurrence, Failure
from participants.models import Organisation, Role, User
from population import proposals
from population.dossier import Dossier, open_dossiers
from population.layouts import MAKERS_SECTION_I
from population.models import Installation, State, Unit
from population.writing import save
from reports.editions.forms import EditionForm
from reports.editions.publishing import Preview
from reports.editions.returns import last_december
from reports.models import Pool
from tabular.partial_date import PartialDate


def add_pool_workflows() -> None:
    engineer, maker, analyst = (
        User.objects.get(role=role) for role in (Role.ENGINEER, Role.MANUFACTURER, Role.ANALYST)
    )
    assert engineer.organisation is not None
    _add_thin_class()
    _publish_edition(analyst)
    theirs = Unit.objects.filter(utility=engineer.organisation, manufacturer=maker.organisation).exclude(h_kv=None)
    _invite_manufacturer(engineer, maker, list(Failure.objects.filter(unit__in=theirs).order_by("-failure_date")[:4]))
    model = theirs.order_by("pk")[0]
    nameplate = {item.name: getattr(model, item.name) for item in MAKERS_SECTION_I}
    proposals.propose(
        maker,
        engineer.organisation,
        None,
        nameplate | {"serial": "IB-30001", "manufactured": last_december()},
        uuid.uuid4(),
    )
    _add_pending_transfer(engineer)


def _add_thin_class() -> None:
    """Run one utility's lowest network at 46 kV. Nobody else has that class, so an edition needs a band to show it."""
    utility = Organisation.objects.utilities().order_by("pk")[2]
    dossiers = open_dossiers(Unit.objects.filter(utility=utility, h_kv=69).values_list("pk", flat=True))
    for dossier in dossiers:
        dossier.put(dossier.unit, {"h_kv": 46, "h_bil": 250})
    save(User.operator(), dossiers, source="the generator")


def _publish_edition(analyst: User) -> None:
    year = last_december().year
    *punctual, late = Organisation.objects.utilities().order_by("pk")
    for utility in punctual:
        utility.returns.create(through=PartialDate(year, 12))
    late.returns.create(through=PartialDate(year - 1, 12))
    Pool.rename("Synthetic Transformer Reliability Pool")

    def preview(merge: str = "") -> Preview:
        form = EditionForm({"to": str(year - 1), "merge": merge})
        assert form.is_valid()
        return form.preview()

    plain = preview()
    (preview(plain.suggestion.typed) if plain.suggestion else plain).publish(analyst)


def _invite_manufacturer(engineer: User, maker: User, failures: list[Failure]) -> None:
    assert maker.organisation is not None
    dispute = {
        "answer": Answer.DISPUTES,
        "causes": [Cause.SHORT_CIRCUIT_DUTY],
        "comment": "The relay log shows repeated close-in faults.",
    }
    answers: list[Any] = [None, None, dispute, {"answer": Answer.AGREES}]
    for failure, answer in zip(failures, answers, strict=False):
        dossier = open_dossiers([failure.unit_id])[0]
        concurrence = dossier.add(Concurrence, {"answer": Answer.WAITING})
        concurrence.failure = failure
        concurrence.maker = maker.organisation
        save(engineer, [dossier])
        if answer:
            dossier.put(concurrence, answer)
            save(maker, [dossier])


def _add_pending_transfer(engineer: User) -> None:
    assert engineer.organisation is not None
    retired = Unit.objects.filter(position__state=State.REMOVED, failures=None).exclude(utility=engineer.organisation)
    sold = retired.order_by(F("position__installation__removed").asc(nulls_last=True), "pk")[0]
    dossier = Dossier.new(
        engineer.organisation, {name: getattr(sold, name) for name in ("manufacturer", "serial", "h_kv", "mva")}
    )
    dossier.add(Installation, {"station": "Amber Creek", "in_service": last_december()})
    save(engineer, [dossier])
