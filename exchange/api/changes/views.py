"""The route that lists changes."""

from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID

from django import forms
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from exchange.api.changes.cursor import Cursor
from exchange.api.changes.feed import Feed, Mention
from exchange.api.forms import check_query
from exchange.api.schema import errors
from exchange.api.viewsets import VIEWSETS

PAGE_SIZE = 1000


class ChangesForm(forms.Form):
    cursor = forms.CharField(label="The cursor of the last answer. Leave it out to get every record", required=False)
    page_size = forms.IntegerField(
        label=f"Changes to read, by default {PAGE_SIZE}", required=False, min_value=1, max_value=PAGE_SIZE
    )


class ChangedRecord(serializers.Serializer):
    kind = serializers.CharField(help_text="As in the record’s path, such as `units`.")
    id = serializers.UUIDField()
    record = PolymorphicProxySerializer(
        "AnyRecord",
        [viewset.serializer_class for viewset in VIEWSETS.values()],
        None,
        allow_null=True,
        help_text="As `GET` gives it now. Null if it has gone. When a unit has gone, so have all its records.",
    )


class ChangesPage(serializers.Serializer):
    results = ChangedRecord(many=True)
    cursor = serializers.CharField(help_text="Keep it, and send it next time.")
    more = serializers.BooleanField(help_text="Whether to ask again at once.")


class Changes(APIView):
    @extend_schema(
        "changes_list",
        summary="List the records that have changed since a cursor",
        responses={200: ChangesPage, **errors(400, 401, 410)},
    )
    def get(self, request: Request) -> Response:
        user = request.user
        form = ChangesForm(request.query_params)
        check_query(request.query_params, form)
        seen = (view.model for view in VIEWSETS.values() if not user.at_maker or view.model.objects.all().maker_path)
        feed = Feed(user, [model._meta.label_lower for model in seen])
        given = form.cleaned_data["cursor"]
        size = form.cleaned_data["page_size"] or PAGE_SIZE
        mentions, cursor, more = feed.after(Cursor.read(given, user) if given else feed.beginning(), size)
        return Response({"results": list(self.results(mentions)), "cursor": cursor.write(user), "more": more})

    def results(self, mentions: Sequence[Mention]) -> Iterator[dict[str, Any]]:
        kinds = {}
        shown: dict[UUID, Any] = {}
        for path, view in VIEWSETS.items():
            record_type = view.model._meta.label_lower
            kinds[record_type] = path
            if uids := [mention.uid for mention in mentions if mention.record_type == record_type]:
                records = list(view.model.objects.for_list(self.request.user).filter(uid__in=uids))
                view.serializer_class.prepare(records)
                data = view.serializer_class(records, many=True, context={"request": self.request}).data
                shown |= {record.uid: body for record, body in zip(records, data, strict=True)}
        for mention in mentions:
            if mention.uid in shown or mention.was_known:
                yield {"kind": kinds[mention.record_type], "id": mention.uid, "record": shown.get(mention.uid)}

    def query_forms(self) -> list[forms.Form]:
        """For the schema."""
        return [ChangesForm()]
