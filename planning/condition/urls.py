from django.urls import path

from planning.condition import editing, views
from planning.condition.models import Assessment
from population.urls import correction_routes

urlpatterns = [
    path("risk/", views.ranked, {"name": "risk"}, "risk"),
    path("risk/aspects/", views.ranked, {"name": "aspects"}, "risk_aspects"),
    path("risk/calibration/", views.calibration, name="risk_calibration"),
    path("risk/parameters/<uuid:uid>/", editing.parameters, name="risk_parameters"),
    path("risk/<slug:name>/chart.svg", views.chart, name="risk_chart"),
    path("risk/<slug:name>.<slug:file_format>", views.download, name="risk_download"),
    path("assessments/", views.assessments, name="assessments"),
    path("units/<uuid:uid>/assess/", editing.Assess.as_view(), name="assessment_new"),
    path("units/<uuid:uid>/risk/", views.working, name="risk_working"),
    *correction_routes("assessments", Assessment, "Edit assessment"),
]
