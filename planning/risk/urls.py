from django.urls import path

from planning.risk.views import edit, read

urlpatterns = [
    path("risk/", read.ranked, {"name": "risk"}, "risk"),
    path("risk/aspects/", read.ranked, {"name": "aspects"}, "risk_aspects"),
    path("risk/calibration/", read.check, {"name": "calibration"}, "risk_calibration"),
    path("risk/tests/", read.check, {"name": "tests"}, "risk_tests"),
    path("risk/parameters/<uuid:uid>/", edit.RiskParametersView.as_view(), name="risk_parameters"),
    path("risk/<slug:name>/chart.svg", read.download, {"file_format": "svg"}, "risk_chart"),
    path("risk/<slug:name>.<slug:file_format>", read.download, name="risk_download"),
    path("units/<uuid:uid>/risk/", read.unit_risk, name="risk_working"),
]
