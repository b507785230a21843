from typing import Any

from django.urls import URLPattern, path

from population.models import Deenergization, Installation, Unit
from population.views import form1, makers, pages, proposals, transfers
from population.views.entry import AddToUnit, Correct
from population.views.withdrawal import set_withdrawn


def correction_routes(prefix: str, model: Any, title: str, view: type[Correct] = Correct) -> list[URLPattern]:
    edit = path(
        f"{prefix}/<uuid:uid>/edit/", view.as_view(model=model, title=title), name=f"{model._meta.model_name}_edit"
    )
    return [edit, *withdrawal_routes(prefix, model)]


def withdrawal_routes(prefix: str, model: Any) -> list[URLPattern]:
    name = model._meta.model_name
    return [
        path(f"{prefix}/<uuid:uid>/withdraw/", set_withdrawn, {"model": model, "withdrawn": True}, f"{name}_withdraw"),
        path(f"{prefix}/<uuid:uid>/restore/", set_withdrawn, {"model": model, "withdrawn": False}, f"{name}_restore"),
    ]


urlpatterns = [
    path("units/", pages.units, name="units"),
    path("units/new/", form1.NewUnit.as_view(), name="unit_new"),
    path("units/<uuid:uid>/", pages.unit, name="unit"),
    path("units/<uuid:uid>/copy/", form1.NewUnit.as_view(), name="unit_copy"),
    path("units/<uuid:uid>/install/", form1.Install.as_view(), name="installation_new"),
    path(
        "units/<uuid:uid>/deenergize/",
        AddToUnit.as_view(model=Deenergization, title="Record a de-energization"),
        name="deenergization_new",
    ),
    path("installations/<uuid:uid>/remove/", form1.Remove.as_view(), name="installation_remove"),
    path("deenergizations/", pages.deenergizations, name="deenergizations"),
    path("proposals/", proposals.proposals, name="proposals"),
    path("proposals/new/", proposals.propose, name="proposal_new"),
    path("units/<uuid:uid>/propose/", proposals.propose, name="proposal_change"),
    path("proposals/<uuid:uid>/", proposals.proposal, name="proposal"),
    path("proposals/<uuid:uid>/accept/", proposals.Accept.as_view(), name="proposal_accept"),
    path("proposals/<uuid:uid>/close/", proposals.close, name="proposal_close"),
    path("transfers/", transfers.transfers, name="transfers"),
    path("transfers/<uuid:uid>/", transfers.transfer, name="transfer"),
    path("makers/<uuid:uid>/", makers.maker, name="maker"),
    *correction_routes("units", Unit, "Form 1: edit Section I"),
    *correction_routes("installations", Installation, "Form 1: edit installation"),
    *correction_routes("deenergizations", Deenergization, "Edit de-energization"),
]
