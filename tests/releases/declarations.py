"""The routes, the commands' arguments and the OpenAPI schema, read from what the product declares."""

import argparse
import re

from django.core.management import BaseCommand, get_commands, load_command_class
from django.urls import URLResolver, get_resolver

from tests.releases.promises import is_ours, promise


def routes(resolver=None, prefix="/"):
    """Every path pattern. The name of a path's variable is not part of the address, so it is left out."""
    found = {}
    for each in (resolver or get_resolver()).url_patterns:
        path = prefix + re.sub(r"<(\w+):\w+>", r"<\1>", str(each.pattern))
        found |= routes(each, path) if isinstance(each, URLResolver) else {path: promise()}
    return found


def commands():
    djangos = {flag for action in BaseCommand().create_parser("", "")._actions for flag in action.option_strings}
    found = {}
    for name, app in get_commands().items():
        if is_ours(app):
            found |= describe_parser(name, load_command_class(app, name).create_parser("c57117", name), djangos)
    return found


def describe_parser(name, parser, ignored=frozenset()):
    """Describe a command and each of its subcommands."""
    found, offers, needs, place = {}, [], [], 0
    for action in parser._actions:
        if ignored.intersection(action.option_strings):
            continue
        place += not action.option_strings
        labels = action.option_strings or [f"argument {place}"]
        if action.required and action.nargs != "*":
            needs.append(max(labels, key=len))
        for label in labels:
            offers += [label, *(f"{label} = {choice}" for choice in action.choices or ())]
            if action.option_strings:
                offers.append(f"{label} alone" if action.nargs == 0 else f"{label} with a value")
            if isinstance(action, argparse._AppendAction) or action.nargs in ("*", "+"):
                offers.append(f"{label} repeated")
            if action.nargs != 0 and isinstance(action.default, str | int | float):
                offers.append(f"{label} by default {action.default}")
        if isinstance(action, argparse._SubParsersAction):
            for word, subparser in action.choices.items():
                found |= describe_parser(f"{name} {word}", subparser, ignored)
    return found | {name: promise(offers, needs)}


def api(document):
    """Describe each operation and each named schema of an OpenAPI document."""
    found, sent = {}, set()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            offers, needs = [f"id {operation['operationId']}"], []
            for each in operation.get("parameters", ()):
                offers += _schema_facts(each["schema"], label := f"{each['in']} {each['name']}")
                needs += [label] * each.get("required", False)
            body = operation.get("requestBody", {})
            needs += ["body"] * body.get("required", False)
            for label, message in {"body": body, **operation["responses"]}.items():
                offers += [label] * bool(message)
                for content in message.get("content", {}).values():
                    offers += _schema_facts(content["schema"], label)
            sent.update(re.findall(r"#/components/schemas/(\w+)", str(body)))
            found[f"{method.upper()} {path}"] = promise(offers, needs)
    for name, schema in document["components"]["schemas"].items():
        # In an answer, a further required property is an addition. In a request, it is a break.
        required = schema.get("required", ()) if name in sent else ()
        needs = [key for key in required if not schema["properties"][key].get("readOnly")]
        found[name] = promise(list(_schema_facts(schema, "$")), needs)
    return found


def _schema_facts(schema, label):
    yield label
    types = schema.get("type", [])
    yield from (f"{label}: {each}" for each in ([types] if isinstance(types, str) else types))
    yield from (f"{label} = {each}" for each in schema.get("enum", [schema["const"]] if "const" in schema else ()))
    if "$ref" in schema:
        yield f"{label}: {schema['$ref'].rpartition('/')[2]}"
    if "items" in schema:
        yield from _schema_facts(schema["items"], f"{label}[]")
    for key, inner in schema.get("properties", {}).items():
        yield from _schema_facts(inner, f"{label}.{key}")
    for inner in (*schema.get("oneOf", ()), *schema.get("anyOf", ()), *schema.get("allOf", ())):
        yield from _schema_facts(inner, label)
