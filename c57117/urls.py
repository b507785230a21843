from django.urls import include, path

from c57117.views import health, home, manual, search, station

handler500 = health.failed

urlpatterns = [
    path("", home.home, name="home"),
    path("home/forecast/", home.forecast, name="home_forecast"),
    path("home/spares/", home.spares, name="home_spares"),
    path("search/", search.search, name="search"),
    path("stations/<uuid:uid>/", station.station, name="station"),
    path("health/", health.health, name="health"),
    path("manual/", manual.manual, name="manual"),
    path("manual/<slug:name>/", manual.manual, name="manual_page"),
    path("", include("participants.urls")),
    path("", include("population.urls")),
    path("", include("failures.urls")),
    path("", include("outage_log.urls")),
    path("", include("reports.urls")),
    path("", include("reports.quality.urls")),
    path("", include("planning.actions.urls")),
    path("", include("planning.ageing.urls")),
    path("", include("planning.risk.urls")),
    path("", include("planning.mechanisms.urls")),
    path("", include("planning.oil.urls")),
    path("", include("planning.replacement.urls")),
    path("", include("planning.review.urls")),
    path("", include("planning.spares.urls")),
    path("", include("exchange.importing.urls")),
    path("", include("exchange.earlier_units.urls")),
    path("", include("exchange.exporting.urls")),
    path("", include("exchange.api.urls")),
]
