"""Every report in the catalogue, with the parameters of its page."""

from django import forms
from django.urls import reverse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound, PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from exchange.api.forms import check_query
from exchange.api.schema import errors
from participants.models import User
from reports.catalogue import CATALOGUE
from reports.definition import NOT_FOR_MAKERS
from reports.forms import SELECTING_PARAMETERS
from reports.render import as_json


class ReportLink(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    url = serializers.CharField()


class ReportSerializer(serializers.Serializer):
    """Numbers are unrounded, and rates are fractions a year. The keys of a row depend on the report."""

    report = serializers.CharField()
    title = serializers.CharField()
    date = serializers.DateField()
    synthetic = serializers.BooleanField()
    parameters = serializers.DictField()
    rows = serializers.ListField(child=serializers.DictField())
    total = serializers.DictField(allow_null=True)
    left_out = serializers.ListField(child=serializers.DictField())
    summary = serializers.CharField()
    warnings = serializers.ListField(child=serializers.CharField())


class Catalogue(APIView):
    @extend_schema("reports_list", summary="List the reports", responses={200: ReportLink(many=True), **errors(401)})
    def get(self, request: Request) -> Response:
        return Response(
            [
                {
                    "name": name,
                    "title": definition.title.format(by="your choice of dimension"),
                    "url": request.build_absolute_uri(reverse("api_report", args=[name])),
                }
                for name, definition in CATALOGUE.items()
                if definition.is_open_to(request.user)
            ]
        )


class Report(APIView):
    @extend_schema(
        "reports_retrieve",
        summary="Run a report",
        description="A report takes the parameters that its page has. `from` and `to` are `YYYY` or `YYYY-MM`.",
        parameters=[OpenApiParameter("name", str, "path", enum=list(CATALOGUE))],
        responses={200: ReportSerializer, **errors(400, 401, 403, 404)},
    )
    def get(self, request: Request, name: str) -> Response:
        if name not in CATALOGUE:
            raise NotFound(f"There is no such report. Choose from: {', '.join(CATALOGUE)}.")
        if not CATALOGUE[name].is_open_to(request.user):
            raise PermissionDenied(NOT_FOR_MAKERS)
        form = CATALOGUE[name].form(request.user, request.query_params.dict())
        check_query(request.query_params, form, also=SELECTING_PARAMETERS)
        return Response(as_json.document(CATALOGUE[name].run(form)))

    def query_forms(self) -> list[forms.Form]:
        """For the schema."""
        return [definition.form(User.operator(), {}) for definition in CATALOGUE.values()]
