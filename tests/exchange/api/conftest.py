import json

import pytest
from django.test import Client

from exchange.models import Token


class Api:
    """A program with one token. Paths are under /api/v1/."""

    def __init__(self, secret):
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}/", query)

    def send(self, method, path, body):
        text = body if isinstance(body, str | bytes) else json.dumps(body)
        return self.client.generic(method, f"/api/v1/{path}/", text, "application/json")

    def post(self, path, **body):
        return self.send("POST", path, body)

    def patch(self, path, **body):
        return self.send("PATCH", path, body)

    def add(self, path, **body):
        response = self.post(path, **body)
        assert response.status_code == 201, response.json()
        return response.json()

    def column(self, path, key, **query):
        return [row[key] for row in self.get(path, **query).json()["results"]]


@pytest.fixture
def api_as(cast):
    return lambda name, **options: Api(Token.issue(getattr(cast, name), "Test", **options))


@pytest.fixture
def api(api_as):
    return api_as("engineer")


@pytest.fixture
def stored(api):
    """One of North's records of each kind, by its path. Every private text holds SECRET."""
    place = {"station": "SECRET Road", "user_id": "SECRET-1", "in_service": "1984-03"}
    place |= {"field_tests": [13], "field_tests_other": "SECRET test"}
    unit = api.add("units", manufacturer="Acme", serial="00417", h_kv=230, mva=[30, 40], installation=place)
    report = {"failure_date": "1990-06-17", "reason": 1, "causes": [18, 24], "causes_other": "SECRET cause"}
    report |= {"reference": "SECRET-2", "details": "SECRET story"}
    pause = {"deenergized": "1995-01", "reenergized": "1995-09", "note": "SECRET note"}
    return {
        "units": unit["id"],
        "installations": unit["installation"]["id"],
        "failures": api.add("failures", unit=unit["id"], **report)["id"],
        "deenergizations": api.add("deenergizations", unit=unit["id"], **pause)["id"],
    }
