from django.urls import URLPattern, path, re_path

from exchange.api import editions, reports, token_views, views, viewsets
from exchange.api.changes.views import Changes


def record_routes(prefix: str, view: type[viewsets.Records]) -> list[URLPattern]:
    name = view.model._meta.model_name
    every = f"api/v1/{prefix}/"
    one = f"api/v1/{prefix}/<uuid:id>/"
    return [
        path(every, view.as_view({"get": "list", "post": "create"}), name=f"api_{name}s"),
        path(f"{every}bulk/", view.as_view({"post": "bulk"}, **view.bulk.kwargs), name=f"api_{name}s_bulk"),
        path(one, view.as_view({"get": "retrieve", "patch": "partial_update"}), name=f"api_{name}"),
        path(f"{one}withdraw/", view.as_view({"post": "withdraw"}), name=f"api_{name}_withdraw"),
        path(f"{one}restore/", view.as_view({"post": "restore"}), name=f"api_{name}_restore"),
    ]


urlpatterns = [
    path("tokens/", token_views.tokens, name="tokens"),
    path("tokens/<uuid:uid>/revoke/", token_views.revoke, name="token_revoke"),
    *(route for prefix, view in viewsets.VIEWSETS.items() for route in record_routes(prefix, view)),
    path("api/v1/changes/", Changes.as_view(), name="api_changes"),
    path("api/v1/editions/", editions.Editions.as_view(), name="api_editions"),
    path("api/v1/editions/<uuid:id>/", editions.OneEdition.as_view(), name="api_edition"),
    path("api/v1/reports/", reports.Catalogue.as_view(), name="api_reports"),
    path("api/v1/reports/<slug:name>/", reports.Report.as_view(), name="api_report"),
    path("api/v1/schema/", views.Schema.as_view(), name="api_schema"),
    path("api/docs/", views.docs, name="api_docs"),
    re_path("^api/", views.Unknown.as_view(), name="api_unknown"),
]
