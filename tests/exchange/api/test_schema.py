import copy
import json
import random
from collections import Counter
from types import SimpleNamespace

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.urls import reverse
from drf_spectacular.generators import SchemaGenerator
from hypothesis import Phase, given, settings
from rest_framework.renderers import JSONRenderer
from schemathesis import GenerationMode
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from exchange.api.viewsets import VIEWSETS
from exchange.models import Token
from failures.layouts import FORM_2
from population.registry import record_types
from reports.catalogue import CATALOGUE
from tests.exchange.api.test_editions import publish_an_edition
from tests.support import command

CHECKS = [
    schemathesis.checks.not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
EXAMPLES = 12
# What follows /api/v1/ in a route.
RESOURCES = [*VIEWSETS, "changes", "editions", "reports"]


def test_the_schema_is_valid_and_needs_no_database():
    command("spectacular", "--validate", "--fail-on-warn")


def test_who_gets_the_schema_and_the_docs(api, engineer, client, stored):
    by_token, signed_in = api.get("schema"), engineer.get(reverse("api_schema"))
    assert by_token.json() == signed_in.json()
    assert not [word for word in ("North", "SECRET", *stored.values()) if word in by_token.text]
    assert client.get(reverse("api_schema")).status_code == 401
    assert (engineer.get(reverse("api_docs")).status_code, client.get(reverse("api_docs")).status_code) == (200, 302)


def test_the_schema_follows_the_declarations(api):
    document = api.get("schema").json()
    schemas = document["components"]["schemas"]
    assert set(schemas["Failure"]["required"]) > FORM_2.items.keys()
    assert {f"/api/v1/{kind.path}/bulk/" for kind in record_types()} < document["paths"].keys()
    assert set(schemas["NewFailure"]["required"]) == {"unit", "failure_date", "reason"}
    assert schemas["FailureChange"]["required"] == ["version"]
    parameters = document["paths"]["/api/v1/reports/{name}/"]["get"]["parameters"]
    assert {each["name"]: each["schema"] for each in parameters}["name"]["enum"] == sorted(CATALOGUE)


@pytest.fixture(scope="module")
def document():
    """The schema, made once, since that takes a second."""
    return json.loads(JSONRenderer().render(SchemaGenerator().get_schema(public=True)))


def resource_of(path):
    return path.split("/")[3]


def test_requests_are_generated_for_every_resource_of_the_served_schema(api, document):
    assert api.get("schema").json() == document
    assert {resource_of(path) for path in document["paths"]} == set(RESOURCES)


def sound_bodies():
    return {kind.path: dict(kind.api_examples[0]) for kind in record_types()}


def aim(case, api, stored, chance):
    """Generated ids name nothing, and a body of many generated items is seldom sound. Mend both."""
    kind = resource_of(case.path)
    if "{id}" in case.path:
        case.path_parameters = {"id": stored[kind]}
    if case.query:
        case.query = dict(chance.sample(sorted(case.query.items()), 1))
    if not isinstance(case.body, dict):
        return
    if case.path.endswith("/bulk/"):
        rows = case.body.get("records")
        row = rows[0] if isinstance(rows, list) and rows and isinstance(rows[0], dict) else {}
        one = SimpleNamespace(path=case.path.removesuffix("bulk/"), query=None, body=row)
        aim(one, api, stored, chance)
        case.body = {"records": [one.body]}
        return
    case.body = dict(chance.sample(sorted(case.body.items()), min(len(case.body), chance.choice([0, 1, 1, 2]))))
    if "{id}" in case.path:
        case.body["version"] = api.get(f"{kind}/{stored[kind]}").json()["version"]
        return
    identity = {"manufacturer": "Acme", "serial": str(chance.random())}
    needed = sound_bodies().get(kind, {})
    case.body = needed | case.body | (identity if kind == "units" else {"unit": api.add("units", **identity)["id"]})


@pytest.fixture(scope="module")
def schema(document):
    schema = schemathesis.openapi.from_dict(copy.deepcopy(document))
    schema.app = WSGIHandler()
    return schema


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("resource", RESOURCES)
def test_generated_requests_get_only_the_documented_answers(cast, api, stored, schema, resource):
    for path, body in sound_bodies().items():
        stored[path] = stored.get(path) or api.add(path, unit=stored["units"], **body)["id"]
    if resource == "editions":
        stored["editions"] = str(publish_an_edition().uid)
    headers = {"Authorization": f"Bearer {Token.issue(cast.engineer, 'Generated')}"}
    operations = [result.ok() for result in schema.include(path_regex=f"^/api/v1/{resource}/").get_all_operations()]
    assert operations
    chance = random.Random(0)
    succeeded = Counter()

    def run(operation, mode):
        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(operation.as_strategy(generation_mode=mode))
        def call(case):
            if chance.random() < 0.7:
                aim(case, api, stored, chance)
            response = case.call_and_validate(headers=headers, checks=CHECKS)
            succeeded[operation.label] += response.status_code < 300

        call()

    # Withdraw comes just before restore, so that each has work to do and the rest find their records live.
    for operation in sorted(operations, key=lambda each: each.path.replace("/restore/", "/withdraw/then/")):
        run(operation, GenerationMode.POSITIVE)
        if operation.body or operation.query:
            run(operation, GenerationMode.NEGATIVE)
    assert [each.label for each in operations if not succeeded[each.label]] == []
