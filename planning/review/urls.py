from django.urls import path

from planning.review import views

urlpatterns = [
    path("review/", views.review, name="review"),
    path("review/<slug:key>.svg", views.chart, name="review_chart"),
]
