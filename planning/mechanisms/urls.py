from django.urls import path

from planning.mechanisms.models import Worksheet
from planning.mechanisms.views import edit, read
from records.versioned.views import set_deleted

urlpatterns = [
    path("mechanisms/", read.mechanisms, name="mechanisms"),
    path("mechanisms/trees/", read.trees, name="fault_trees"),
    path("fmea/", read.worksheets, name="fmeas"),
    path("fmea/new/", edit.new, name="fmea_new"),
    path("fmea/<uuid:uid>/", read.worksheet, name="fmea"),
    path("fmea/<uuid:uid>/worksheet.<slug:file_format>", read.download, name="fmea_download"),
    path("fmea/<uuid:uid>/edit/", edit.edit, name="fmea_edit"),
    path("fmea/<uuid:uid>/score/", edit.score, name="fmea_score"),
    path("fmea/<uuid:uid>/add/", edit.new_row, name="fmea_row_new"),
    path("fmea/rows/<uuid:uid>/", edit.edit_row, name="fmea_row_edit"),
    path("fmea/<uuid:uid>/delete/", set_deleted, {"model": Worksheet, "deleted": True}, name="fmea_delete"),
    path("fmea/<uuid:uid>/restore/", set_deleted, {"model": Worksheet, "deleted": False}, name="fmea_restore"),
]
