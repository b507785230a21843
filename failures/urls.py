from django.urls import path

from failures import views
from failures.models import Failure
from population.urls import correction_routes

urlpatterns = [
    path("failures/", views.failures, name="failures"),
    path("failures/new/", views.pick_unit, name="failure_pick"),
    path("failures/<uuid:uid>/", views.failure, name="failure"),
    path("units/<uuid:uid>/report/", views.Report.as_view(), name="failure_new"),
    *correction_routes("failures", Failure, "Form 2: edit report", views.CorrectReport),
]
