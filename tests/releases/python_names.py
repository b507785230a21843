"""The public Python names, as `module:name`, and their signatures."""

import ast
import dataclasses
import inspect
import pkgutil
from importlib import import_module

from django.apps import apps
from django.db import models

from tests.releases.promises import is_ours, promise

PUBLIC = ("lifestats", "population.counting", "population.dossier", "population.writing")
# Named in deployments, in released migrations or in scripts.
PATHS = (
    "c57117.cli:main",
    "c57117.settings:DATABASES",
    "c57117.wsgi:application",
    "participants.fields:PartialDateField",
    "population.models.unit:RatingsField",
    "records.models:Record",
)
# The workings of `save`, which a script does not call.
INTERNAL = {
    *(f"population.dossier:Dossier.{name}" for name in ("settle", "clashes", "new_doubts", "forget_ledger")),
    *(f"population.writing:Saved.{name}" for name in ("__init__", "doubts")),
}


def public_names():
    names = [*PATHS, *_model_names()]
    for module in _modules():
        for name in _defined_in(module):
            names.append(path := f"{module.__name__}:{name}")
            if inspect.isclass(value := getattr(module, name)) and is_ours(value.__module__):
                names += [f"{path}.{member}" for member in _members(value)]
    return sorted(set(names) - INTERNAL)


def describe_name(path):
    """A name may be defined elsewhere and imported: only the path by which a program reaches it counts."""
    module, _, dotted = path.partition(":")
    *owners, name = dotted.split(".")
    owner = pkgutil.resolve_name(f"{module}:{'.'.join(owners)}")
    if name in _fields(owner):
        return promise(["attribute"])
    value = getattr(owner, name)
    if name == "__init__":
        return describe_signature(owner)
    if inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value):
        return describe_signature(value)
    return promise(["class" if inspect.isclass(value) else "attribute"])


def describe_signature(function):
    offers, needs = ["call"], []
    for place, each in enumerate(inspect.signature(function).parameters.values(), 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            offers.append("*args" if each.kind is each.VAR_POSITIONAL else "**kwargs")
            continue
        if each.kind is not each.KEYWORD_ONLY:
            offers.append(f"argument {place}: {each.name}")
        if each.kind is not each.POSITIONAL_ONLY:
            offers.append(f"keyword {each.name}")
        if each.default is each.empty:
            needs.append(each.name)
        elif isinstance(each.default, str | int | float):
            offers.append(f"default {each.name}={each.default!r}")
    return promise(offers, needs)


def _modules():
    for name in PUBLIC:
        yield (module := import_module(name))
        for found in pkgutil.walk_packages(getattr(module, "__path__", []), f"{name}."):
            if "._" not in found.name:
                yield import_module(found.name)


def _defined_in(module):
    """The public names that a module defines. What it only imports, and its type variables, are left out."""
    names = list(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names += [each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)]
    return [name for name in names if name[0] != "_" and type(getattr(module, name)).__name__ != "TypeVar"]


def _fields(owner):
    return [each.name for each in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []


def _members(owner):
    names = [*_fields(owner), *(name for base in owner.__mro__ if is_ours(base.__module__) for name in vars(base))]
    callable_by_name = "__init__" in names or hasattr(owner, "_fields")
    return [name for name in names if name[0] != "_" or name == "__call__"] + ["__init__"] * callable_by_name


def _model_names():
    """Each app's `__all__`, or else the tables and the choices that its `models` defines."""
    for app in apps.get_app_configs():
        if is_ours(app.name) and (module := app.models_module):
            for name in _defined_in(module):
                value = getattr(module, name)
                is_table = value in app.get_models()
                is_choices = inspect.isclass(value) and issubclass(value, models.Choices)
                if is_table or is_choices or name in getattr(module, "__all__", ()):
                    yield f"{module.__name__}:{name}"
