"""The routes for reports, saved reports, editions and returns."""

from django.urls import include, path

from reports.editions import views as editions
from reports.views import read, saved

urlpatterns = [
    path("reports/", saved.index, name="reports"),
    path("reports/<slug:name>/", read.report, name="report"),
    path("reports/<slug:name>/records/", read.records, name="report_records"),
    path("reports/<slug:name>.<slug:file_format>", read.download, name="report_download"),
    path("reports/<slug:name>/save/", saved.save, name="report_save"),
    path("saved-reports/<uuid:uid>/delete/", saved.delete, name="saved_report_delete"),
    path("", include("reports.comparing.urls")),
    path("", include("reports.life.urls")),
    path("editions/", editions.editions, name="editions"),
    path("editions/new/", editions.preview, name="edition_new"),
    path("editions/name/", editions.name_pool, name="pool_name"),
    path("editions/<uuid:uid>/", editions.edition, name="edition"),
    path("editions/<uuid:uid>.<slug:file_format>", editions.download, name="edition_download"),
    path("editions/<uuid:uid>/<slug:name>.svg", editions.chart, name="edition_chart"),
    path("editions/<uuid:uid>/comparison.<slug:file_format>", editions.comparison, name="edition_comparison"),
    path("editions/<uuid:uid>/withdraw/", editions.withdraw, name="edition_withdraw"),
    path("returns/", editions.returns, name="returns"),
    path("returns/<uuid:uid>/", editions.confirm, name="return"),
]
