from django.urls import path

from reports.inference import calculator

urlpatterns = [path("reports/reliability/table-a1/", calculator.table_a1, name="table_a1")]
