from django.urls import path

from planning.spares.models import Group
from planning.spares.views import edit, read, replace
from records.versioned.views import set_deleted

urlpatterns = [
    path("spares/", read.overview, name="spares"),
    path("spares/new/", edit.new, name="spares_new"),
    path("spares/<uuid:uid>/", read.plan, name="spares_plan"),
    path("spares/<uuid:uid>/plan.<slug:file_format>", read.download, name="spares_download"),
    path("spares/<uuid:uid>/records/", read.records, name="spares_records"),
    path("spares/<uuid:uid>/edit/", edit.edit, name="spares_edit"),
    path("spares/<uuid:uid>/keep/", edit.keep, name="spares_keep"),
    path("spares/<uuid:uid>/settle/", edit.settle, name="spares_settle"),
    path("spares/<uuid:uid>/delete/", set_deleted, {"model": Group, "deleted": True}, name="spares_delete"),
    path("spares/<uuid:uid>/restore/", set_deleted, {"model": Group, "deleted": False}, name="spares_restore"),
    path("units/<uuid:uid>/replace/", replace.ReplaceUnitView.as_view(), name="unit_replace"),
]
