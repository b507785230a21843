import pytest

from participants.models import Change


def refused(response, status):
    assert (response.status_code, response["Content-Type"]) == (status, "application/json"), response.content
    assert response.json().keys() == {"detail", "errors"}
    return response.json()


def test_a_bad_value_is_refused_by_item(api, stored):
    changes = Change.objects.count()
    for key, values in {
        "h_kv": ["NaN", "Infinity", "1e999", "9" * 5000, "-1", "true", '"230"', "[230]", "{}"],
        "serial": ["417", "null", '"--"', f'"{"x" * 61}"', '["a"]'],
        "type": ["0", "-1", "7", "1.5", "NaN", "true", '"toaster"', "[1]", "{}"],
        "factory_tests": ["1", '"1;2"', "[99]", "[null]", "[[1]]"],
        "mva": ["30", "[1, 2, 3, 4, 5]", "[NaN]", '["30"]'],
        "manufactured": ["1984", '"1984-13"', '"2999"', '"0000"', '"03/04/1990"'],
        "spare": ["1", '"no"'],
    }.items():
        for value in values:
            response = api.send("PATCH", f"units/{stored['units']}", f'{{"version": 1, "{key}": {value}}}')
            assert list(refused(response, 400)["errors"]) == [key], value
    for value in ["null", "true", "0", "NaN", "1e999", "9" * 5000, "[1]"]:
        response = api.send("PATCH", f"units/{stored['units']}", f'{{"version": {value}, "plant": "x"}}')
        assert list(refused(response, 400)["errors"]) == ["version"]
    for value in ['"x"', "1.5", "[]", "null", "NaN"]:
        response = api.send("POST", "deenergizations", f'{{"unit": {value}, "deenergized": "1999"}}')
        assert list(refused(response, 400)["errors"]) == ["unit"]
    for value in ("x", [], 1):
        response = api.post("units", manufacturer="Acme", serial="2", installation=value)
        assert list(refused(response, 400)["errors"]) == ["installation"]
    assert Change.objects.count() == changes


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("{", "not JSON"),
        (b'{"serial": "\xff"}', "not JSON"),
        ("[]", "one JSON object"),
        ("null", "one JSON object"),
        pytest.param("[" * 100_000, "too deeply", id="deep"),
        ('{"mva": [[[[1]]]]}', "too deeply"),
        ('{"manufacturer": "Acme", "serial": "1\\u0000"}', "NUL"),
        ('{"\\ud800": 1}', "surrogate"),
        ('{"serial": "1", "serial": "2"}', "twice"),
    ],
)
def test_a_bad_body(api, body, message):
    assert message in refused(api.send("POST", "units", body), 400)["detail"]


def test_every_error_is_json(api, client, engineer):
    refused(engineer.post("/api/docs/"), 405)
    refused(api.send("POST", "units", " " * 600_000), 413)
    refused(api.client.post("/api/v1/units/", {"serial": "1"}), 415)
    refused(api.send("DELETE", "units", ""), 405)
    refused(api.client.get("/api/v1/units/?" + "a=1&" * 2000), 400)
    for path in ("/api/", "/api/v2/units/", "/api/v1/units", "/api/v1/units/1/", "/api/v1/%00", "/api/v1/reports/x/"):
        refused(api.client.get(path, headers={"Accept": "text/html"}), 404)
        refused(client.post(path), 401)


@pytest.mark.parametrize(
    "query",
    ["q=%00", "page=0", f"page={'9' * 30}", "page_size=501", "sort=pk", "state=x", "station=x", "type=1&type=2"],
)
def test_a_bad_parameter(api, query):
    assert list(refused(api.client.get(f"/api/v1/units/?{query}"), 400)["errors"]) == [query.partition("=")[0]]
