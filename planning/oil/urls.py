from django.urls import path

from planning.oil import limit_views, unit_views

urlpatterns = [
    path("oil/limits/<uuid:uid>/", limit_views.limits, name="oil_limits"),
    path("units/<uuid:uid>/oil/", unit_views.unit_page, name="oil_unit"),
    path("units/<uuid:uid>/oil/<slug:name>.svg", unit_views.chart, name="oil_chart"),
]
