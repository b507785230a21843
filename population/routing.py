"""The routes of a kind of record: its list, and the pages that add, edit, withdraw and restore one."""

from typing import Any

from django.urls import URLPattern, path

from population.registry import record_types
from population.views.generic import RecordCreateView, RecordUpdateView
from population.views.records import record_list
from population.views.withdrawal import set_withdrawn


def record_routes() -> list[URLPattern]:
    """The routes of every declared kind of record."""
    routes = []
    for kind in record_types():
        create = kind.create_view or RecordCreateView
        update = kind.update_view or RecordUpdateView
        adding = create.as_view(model=kind.model, title=create.title or kind.create_title)
        routes += [
            path(f"units/<uuid:uid>/{kind.create_path or f'{kind.path}/new'}/", adding, name=f"{kind.name}_new"),
            *correction_routes(kind.path, kind.model, update.title or f"Edit {kind.noun}", update),
        ]
        if kind.list_template:
            routes.append(path(f"{kind.path}/", record_list, {"record_type": kind}, kind.list_route))
    return routes


def correction_routes(
    prefix: str, model: Any, title: str, view: type[RecordUpdateView] = RecordUpdateView
) -> list[URLPattern]:
    edit = path(
        f"{prefix}/<uuid:uid>/edit/", view.as_view(model=model, title=title), name=f"{model._meta.model_name}_edit"
    )
    return [edit, *withdrawal_routes(prefix, model)]


def withdrawal_routes(prefix: str, model: Any) -> list[URLPattern]:
    name = model._meta.model_name
    return [
        path(f"{prefix}/<uuid:uid>/withdraw/", set_withdrawn, {"model": model, "withdrawn": True}, f"{name}_withdraw"),
        path(f"{prefix}/<uuid:uid>/restore/", set_withdrawn, {"model": model, "withdrawn": False}, f"{name}_restore"),
    ]
