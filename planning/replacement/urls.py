from django.urls import path

from planning.replacement import views
from planning.replacement.models import Plan
from records.versioned.views import set_deleted

urlpatterns = [
    path("replacement/", views.overview, name="replacements"),
    path("replacement/new/", views.new, name="replacement_new"),
    path("replacement/<uuid:uid>/", views.detail, name="replacement_plan"),
    path("replacement/<uuid:uid>/plan.<slug:file_format>", views.download, name="replacement_download"),
    path("replacement/<uuid:uid>/edit/", views.edit, name="replacement_edit"),
    path("replacement/<uuid:uid>/pin/", views.pin, name="replacement_pin"),
    path("replacement/<uuid:uid>/delete/", set_deleted, {"model": Plan, "deleted": True}, name="replacement_delete"),
    path("replacement/<uuid:uid>/restore/", set_deleted, {"model": Plan, "deleted": False}, name="replacement_restore"),
]
