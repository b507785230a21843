from django.urls import path

from planning.mechanisms import editing, views

urlpatterns = [
    path("mechanisms/", views.mechanisms, name="mechanisms"),
    path("mechanisms/trees/", views.trees, name="fault_trees"),
    path("fmea/", views.worksheets, name="fmeas"),
    path("fmea/new/", editing.new, name="fmea_new"),
    path("fmea/<uuid:uid>/", views.worksheet, name="fmea"),
    path("fmea/<uuid:uid>/worksheet.<slug:file_format>", views.download, name="fmea_download"),
    path("fmea/<uuid:uid>/edit/", editing.edit, name="fmea_edit"),
    path("fmea/<uuid:uid>/score/", editing.score, name="fmea_score"),
    path("fmea/<uuid:uid>/add/", editing.new_row, name="fmea_row_new"),
    path("fmea/rows/<uuid:uid>/", editing.edit_row, name="fmea_row_edit"),
    path("fmea/<uuid:uid>/delete/", editing.set_deleted, {"deleted": True}, name="fmea_delete"),
    path("fmea/<uuid:uid>/restore/", editing.set_deleted, {"deleted": False}, name="fmea_restore"),
]
