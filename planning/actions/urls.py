from django.urls import path

from planning.actions import views

urlpatterns = [
    path("actions/<uuid:uid>/close/", views.ActionCloseView.as_view(), name="action_close"),
    path("fmea/rows/<uuid:uid>/act/", views.pick_unit, name="action_pick"),
]
