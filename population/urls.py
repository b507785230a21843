from django.urls import path

from population.models import Unit
from population.routing import correction_routes, record_routes
from population.views import bulk_edit, form1, makers, mending, own_columns, proposals, transfers, units

urlpatterns = [
    path("units/", units.units, name="units"),
    path("units/new/", form1.UnitCreateView.as_view(), name="unit_new"),
    path("units/<uuid:uid>/", units.unit, name="unit"),
    path("units/<uuid:uid>/copy/", form1.UnitCreateView.as_view(), name="unit_copy"),
    path("installations/<uuid:uid>/remove/", form1.InstallationRemoveView.as_view(), name="installation_remove"),
    path("units/<uuid:uid>/own/", own_columns.OwnColumnsView.as_view(), name="unit_own"),
    path("units/<uuid:uid>/mend/", mending.mend_wording, name="mend_wording"),
    path("mend/", mending.wordings, name="mend"),
    path("edits/", bulk_edit.bulk_edits, name="bulk_edits"),
    path("edits/new/<slug:kind>/", bulk_edit.edit_rows, name="bulk_edit_new"),
    path("edits/<uuid:uid>/", bulk_edit.bulk_edit, name="bulk_edit"),
    path("edits/<uuid:uid>/undo/", bulk_edit.undo_bulk_edit, name="bulk_edit_undo"),
    path("proposals/", proposals.proposal_list, name="proposals"),
    path("proposals/new/", proposals.propose, name="proposal_new"),
    path("units/<uuid:uid>/propose/", proposals.propose, name="proposal_change"),
    path("proposals/<uuid:uid>/", proposals.proposal, name="proposal"),
    path("proposals/<uuid:uid>/accept/", proposals.ProposalAcceptView.as_view(), name="proposal_accept"),
    path("proposals/<uuid:uid>/close/", proposals.close, name="proposal_close"),
    path("transfers/", transfers.transfer_list, name="transfers"),
    path("transfers/<uuid:uid>/", transfers.transfer, name="transfer"),
    path("makers/<uuid:uid>/", makers.maker, name="maker"),
    *record_routes(),
    *correction_routes("units", Unit, "Form 1: edit Section I"),
]
