"""The route of the life report for an uploaded table."""

from django.urls import path

from reports.life import views

urlpatterns = [path("life-table/", views.life_table, name="life_table")]
