from django.urls import path
from django.views.generic import TemplateView

from reports import views

urlpatterns = [
    path("reports/", TemplateView.as_view(template_name="reports/index.html"), name="reports"),
    path("reports/<slug:name>/", views.report, name="report"),
    path("reports/<slug:name>/records/", views.records, name="report_records"),
    path("reports/<slug:name>.<slug:file_format>", views.download, name="report_download"),
]
