"""The routes that edit, withdraw and restore a record."""

from typing import Any

from django.urls import URLPattern, path

from population.views.generic import RecordUpdateView
from population.views.withdrawal import set_withdrawn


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
