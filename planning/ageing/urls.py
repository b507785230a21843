from django.urls import path

from planning.ageing import views
from planning.ageing.models import Factor, Series, Term
from population.routing import correction_routes

urlpatterns = [
    path("ageing/", views.units, name="ageing_units"),
    path("units/<uuid:uid>/ageing/", views.page, name="ageing"),
    path("units/<uuid:uid>/ageing/report.<slug:file_format>", views.download, name="ageing_download"),
    path("units/<uuid:uid>/ageing/series/", views.upload, name="series_new"),
    path(
        "units/<uuid:uid>/ageing/factor/",
        views.AgeingCreateView.as_view(model=Factor, title="Add a stress or remedy"),
        name="factor_new",
    ),
    path(
        "units/<uuid:uid>/ageing/term/",
        views.TermCreateView.as_view(model=Term, title="Add a lifetime term"),
        name="term_new",
    ),
    path("ageing/series/<uuid:uid>/file/", views.series_file, name="series_file"),
    *correction_routes("ageing/series", Series, "Edit a hot-spot series", views.SeriesUpdateView),
    *correction_routes("ageing/factors", Factor, "Edit a stress or remedy"),
    *correction_routes("ageing/terms", Term, "Edit a lifetime term"),
]
