"""The routes of the data quality pages."""

from django.urls import path

from reports.quality import views

urlpatterns = [
    path("quality/", views.quality, name="quality"),
    path("quality/<slug:name>/dismiss/", views.dismiss_missed_rows, name="missed_rows_dismiss"),
    path("quality/<slug:name>/", views.finding, name="quality_finding"),
]
