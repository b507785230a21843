from tests.support import load, unit


def test_a_colour_goes_by_its_name_and_never_by_a_number(api):
    load("population", "North", [{"serial": "7", "in_service": "1990"}])
    body = {"unit": str(unit("7").uid), "assessed": "2001-05"}
    refused = api.post("assessments", **body, condition=1)
    assert refused.json()["errors"] == {"condition": ["Choose from: green, blue, yellow, red."]}
    assert api.add("assessments", **body, condition="Amber")["condition"] == "yellow"
