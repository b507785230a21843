"""The routes of the import pages."""

from django.urls import path

from exchange.importing import views

urlpatterns = [
    path("imports/", views.imports, name="imports"),
    path("imports/<uuid:uid>/", views.status, name="import"),
    path("imports/<uuid:uid>/columns/", views.match, name="import_columns"),
    path("imports/<uuid:uid>/answers/", views.answer, name="import_answers"),
    path("imports/<uuid:uid>/commit/", views.commit, name="import_commit"),
    path("imports/<uuid:uid>/undo/", views.undo, name="import_undo"),
    path("imports/<uuid:uid>/discard/", views.discard, name="import_discard"),
    path("imports/<uuid:uid>/refused.csv", views.refused_rows, name="import_refused"),
    path("imports/<uuid:uid>/save-mapping/", views.save_mapping, name="mapping_save"),
    path("mappings/<uuid:uid>/forget/", views.forget_mapping, name="mapping_forget"),
]
