from django.urls import path

from exchange.earlier_units import views

urlpatterns = [
    path("earlier/", views.earlier_units, name="earlier_units"),
    path("earlier/answer/", views.answer, name="earlier_answer"),
]
