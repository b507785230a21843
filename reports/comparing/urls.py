"""The route of the Table A.1 calculator."""

from django.urls import path

from reports.comparing import views

urlpatterns = [path("reports/reliability/table-a1/", views.table_a1, name="table_a1")]
