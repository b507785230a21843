"""Listing, reading and writing records."""

from collections import defaultdict
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, ClassVar
from uuid import UUID

from django import forms
from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_tables2 import Table
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from core.views import READ_ONLY, require
from exchange.api.filters import with_lookups
from exchange.api.forms import ListForm, check_query
from exchange.api.pagination import Paging
from exchange.api.parsers import BulkJson
from exchange.api.schema import documented
from exchange.api.serializers import read, write
from exchange.api.serializers.bulk import bulk_body_for
from exchange.api.upsert import PROVISIONAL_NOTICE, SOURCE, RecordUpsert, UnitUpsert, Upsert
from participants.models import Organisation, User
from population.dossier import Dossier, open_dossiers
from population.filters import UnitFilter
from population.identity import PENDING_NOTICE, with_maker
from population.models import Installation, Unit
from population.registry import RecordType, record_types
from population.unit_table import UnitTable
from population.writing import save
from records.exceptions import Problem, RefusedError
from records.filters import RecordFilter
from records.models import Record


class Records(GenericViewSet):
    model: ClassVar[Any]
    filter_class: ClassVar[type[RecordFilter]]
    table_class: ClassVar[type[Table]]
    new_body: ClassVar[type[write.Body]]
    change_body: ClassVar[type[write.Version]]
    bulk_body: ClassVar[type[write.Body]]
    pagination_class = Paging

    def list(self, request: Request) -> Response:
        filters = self.filter_class(request.query_params, self.visible(), request=request)
        form = ListForm(request.query_params, self.table_class([]))
        check_query(request.query_params, filters.form, form)
        page = self.paginate_queryset(form.in_order(filters.qs))
        self.serializer_class.prepare(page)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def retrieve(self, request: Request, id: UUID) -> Response:
        return Response(self.show(id))

    def create(self, request: Request) -> Response:
        require(request.user.enters_forms, READ_ONLY)
        values = self.read(self.new_body)
        with transaction.atomic():
            return Response(self.store(*self.add(values)), 201)

    @transaction.atomic
    def partial_update(self, request: Request, id: UUID) -> Response:
        dossier, record = self.open(id)
        values = self.read(self.change_body, record=record, shown=self.show(id))
        del values["version"]
        dossier.put(record, with_maker(values))
        return Response(self.store(dossier, record))

    @action(["post"], detail=False, parser_classes=[BulkJson])  # type: ignore[untyped-decorator]
    def bulk(self, request: Request) -> Response:
        require(request.user.enters_forms, READ_ONLY)
        values = self.read(self.bulk_body)
        upsert = self.upsert(self.owner(values.get("utility")), values["records"])
        return Response({"results": upsert.run(request.user)})

    @action(["post"], detail=True)  # type: ignore[untyped-decorator]
    def withdraw(self, request: Request, id: UUID) -> Response:
        return self.set_withdrawn(id, True)

    @action(["post"], detail=True)  # type: ignore[untyped-decorator]
    def restore(self, request: Request, id: UUID) -> Response:
        return self.set_withdrawn(id, False)

    @transaction.atomic
    def set_withdrawn(self, uid: UUID, withdrawn: bool) -> Response:
        dossier, record = self.open(uid)
        self.read(write.Version, record=record, shown=self.show(uid))
        dossier.set_withdrawn(record, withdrawn)
        return Response(self.store(dossier, record))

    def visible(self) -> QuerySet:
        return self.model.objects.for_list(self.request.user)

    def show(self, uid: UUID) -> dict[str, Any]:
        record = get_object_or_404(self.visible(), uid=uid)
        self.serializer_class.prepare([record])
        return self.get_serializer(record).data

    def read(self, body_class: type[write.Body], **context: Any) -> dict[str, Any]:
        body = body_class(data=dict(self.request.data), context=context)
        body.is_valid(raise_exception=True)
        return body.validated_data

    def open(self, uid: UUID) -> tuple[Dossier, Record]:
        unit = get_object_or_404(self.visible(), uid=uid).unit
        require(self.request.user.can_edit(unit.utility_id), READ_ONLY)
        dossier = open_dossiers([unit.pk])[0]
        return dossier, dossier.find(uid, self.model)

    def add(self, values: dict[str, Any]) -> tuple[Dossier, Record]:
        unit = get_object_or_404(Unit.objects.visible_to(self.request.user), uid=values.pop("unit"))
        dossier = open_dossiers([unit.pk])[0]
        return dossier, dossier.add(self.model, values)

    def upsert(self, utility: Organisation, rows: Sequence[dict[str, Any]]) -> Upsert:
        return RecordUpsert(self.model, utility, rows)

    def owner(self, name_or_id: str | None) -> Organisation:
        user = self.request.user
        if name_or_id is None:
            if user.organisation is None:
                raise ValidationError({"utility": ["Give the name or id of the utility that owns it."]})
            return user.organisation
        utilities = Organisation.objects.visible_to(user).utilities()
        try:
            return get_object_or_404(utilities, uid=UUID(name_or_id))
        except ValueError:
            return get_object_or_404(utilities.named(name_or_id))

    def store(self, dossier: Dossier, record: Record) -> dict[str, Any]:
        try:
            saved = save(self.request.user, [dossier], source=SOURCE)
        except RefusedError as refusal:
            raise ValidationError(by_item(refusal.errors, record)) from None
        warnings = [warning.message for warning in saved.warnings] + [PENDING_NOTICE for _ in saved.pending]
        if record is dossier.unit and dossier.unit.known_as:
            warnings.append(PROVISIONAL_NOTICE)
        return self.show(record.uid) | {"warnings": warnings}

    def query_forms(self) -> Sequence[forms.Form]:
        """For the schema."""
        if self.action != "list":
            return []
        request = SimpleNamespace(user=User.operator())
        filters = self.filter_class({}, self.model.objects.none(), request=request)
        return [filters.form, ListForm(filters.data, self.table_class([]))]


def by_item(problems: Sequence[Problem], record: Record) -> dict[str, list[str]]:
    errors = defaultdict(list)
    for problem in problems:
        if problem.record is record:
            errors[problem.item or "record"].append(problem.message)
        elif problem.record.pk is None and problem.item:
            errors[f"installation.{problem.item}"].append(problem.message)
        else:
            errors["record"].append(f"For {problem.record}: {problem.message}")
    return errors


@documented(
    "unit",
    new={"manufacturer": "Acme", "serial": "00417", "h_kv": 230, "installation": {"in_service": "1984-03"}},
    change={"mva": [30, 40, 50]},
)
class Units(Records):
    model = Unit
    filter_class = with_lookups(Unit, UnitFilter)
    table_class = UnitTable
    serializer_class = read.UnitSerializer
    new_body = write.NewUnit
    change_body = write.UnitChange
    bulk_body = bulk_body_for(Unit)

    def add(self, values: dict[str, Any]) -> tuple[Dossier, Record]:
        utility = self.owner(values.pop("utility", None))
        installation = values.pop("installation", None)
        # It stays provisional only if it lacks its manufacturer or serial.
        dossier = Dossier.new(utility, with_maker(values), known_as=(installation or {}).get("user_id", ""))
        if installation and any(installation.values()):
            dossier.add(Installation, installation)
        return dossier, dossier.unit

    def upsert(self, utility: Organisation, rows: Sequence[dict[str, Any]]) -> Upsert:
        return UnitUpsert(utility, rows)


def viewset_for(kind: RecordType) -> type[Records]:
    """The API of a declared kind of record."""
    new_body, change_body = write.bodies_for(kind.model)
    declared = {
        "model": kind.model,
        "filter_class": with_lookups(kind.model, kind.filter_class),
        "table_class": kind.table_class,
        "serializer_class": read.serializer_for(kind.model),
        "new_body": new_body,
        "change_body": change_body,
        "bulk_body": bulk_body_for(kind.model),
    }
    new, change = map(dict, kind.api_examples)
    noun = kind.name if kind.noun.startswith("Form") else kind.noun
    return documented(noun, new=new, change=change)(type(f"{kind.model.__name__}s", (Records,), declared))


# By the word in their paths.
VIEWSETS: dict[str, type[Records]] = {"units": Units, **{kind.path: viewset_for(kind) for kind in record_types()}}
