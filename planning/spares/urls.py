from django.urls import path

from planning.spares import editing, views

urlpatterns = [
    path("spares/", views.overview, name="spares"),
    path("spares/new/", editing.new, name="spares_new"),
    path("spares/<uuid:uid>/", views.plan, name="spares_plan"),
    path("spares/<uuid:uid>/plan.<slug:file_format>", views.download, name="spares_download"),
    path("spares/<uuid:uid>/records/", views.records, name="spares_records"),
    path("spares/<uuid:uid>/edit/", editing.edit, name="spares_edit"),
    path("spares/<uuid:uid>/keep/", editing.keep, name="spares_keep"),
    path("spares/<uuid:uid>/delete/", editing.set_deleted, {"deleted": True}, name="spares_delete"),
    path("spares/<uuid:uid>/restore/", editing.set_deleted, {"deleted": False}, name="spares_restore"),
]
