"""The pool's published editions, to read."""

import json
from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from exchange.api.forms import check_query
from exchange.api.schema import errors
from reports.editions.output import as_file
from reports.models import Edition


class EditionSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="uid")
    title = serializers.CharField(source="__str__")
    first = serializers.CharField(help_text="The first month of its period.")
    last = serializers.CharField(help_text="The last month of its period.")
    published = serializers.DateField()
    withdrawn = serializers.BooleanField(help_text="Only the pool’s staff see a withdrawn edition.")


class EditionTables(EditionSerializer):
    """An edition with its examples, as in its JSON download. A withheld row has no figures."""

    example1 = serializers.DictField()
    example2 = serializers.DictField()
    example3 = serializers.DictField()


class Editions(APIView):
    @extend_schema(
        "editions_list", summary="List the editions", responses={200: EditionSerializer(many=True), **errors(400, 401)}
    )
    def get(self, request: Request) -> Response:
        check_query(request.query_params)
        editions = Edition.objects.visible_to(request.user).defer("tables", "contributions")
        return Response(EditionSerializer(editions, many=True).data)


class OneEdition(APIView):
    @extend_schema("editions_retrieve", summary="Read an edition", responses={200: EditionTables, **errors(401, 404)})
    def get(self, request: Request, id: UUID) -> Response:
        edition = get_object_or_404(Edition.objects.visible_to(request.user), uid=id)
        return Response(json.loads(as_file(edition, "json")) | EditionSerializer(edition).data)
