from django.urls import path
from django.views.generic import TemplateView

from reports import views
from reports.editions import views as editions

urlpatterns = [
    path("reports/", TemplateView.as_view(template_name="reports/index.html"), name="reports"),
    path("reports/<slug:name>/", views.report, name="report"),
    path("reports/<slug:name>/records/", views.records, name="report_records"),
    path("reports/<slug:name>.<slug:file_format>", views.download, name="report_download"),
    path("editions/", editions.editions, name="editions"),
    path("editions/new/", editions.preview, name="edition_new"),
    path("editions/<uuid:uid>/", editions.edition, name="edition"),
    path("editions/<uuid:uid>.<slug:file_format>", editions.download, name="edition_download"),
    path("editions/<uuid:uid>/<slug:name>.svg", editions.chart, name="edition_chart"),
    path("editions/<uuid:uid>/withdraw/", editions.withdraw, name="edition_withdraw"),
    path("returns/", editions.returns, name="returns"),
    path("returns/<uuid:uid>/", editions.confirm, name="return"),
]
