from django.urls import path

from planning.oil import decision_views, limit_views, unit_views, views

urlpatterns = [
    path("oil/limits/<uuid:uid>/", limit_views.OilLimitsView.as_view(), name="oil_limits"),
    path("units/<uuid:uid>/oil/", unit_views.unit_page, name="oil_unit"),
    path("units/<uuid:uid>/oil/<slug:name>.svg", unit_views.chart, name="oil_chart"),
    path("oil/", views.watch, name="oil_watch"),
    path("oil/watch.<slug:file_format>", views.download, name="oil_download"),
    path("oil/colours/<uuid:uid>/", decision_views.decide_many, name="oil_decide_many"),
    path("units/<uuid:uid>/oil/colour/", decision_views.decide_one, name="oil_decide"),
]
