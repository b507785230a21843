import pytest

from tests.outage_log.support import judge
from tests.support import report, submit, words

NONE = "No failure has ever been recorded"
WAITING = "11 log entries are unreviewed. These figures count none of them as a failure."


@pytest.mark.slow
def test_the_forecast_and_the_risk_list_lead_with_the_caveats(case, engineer):
    for name in ("forecast", "risk"):
        document = report(name, "--org", "North")
        assert document["summary"].startswith(NONE) and document["warnings"][0].startswith(NONE)
        assert document["unreviewed"] == 11
    page = words(engineer.get("/risk/"))
    assert page.index(NONE) < page.index(f"{WAITING} Review them") < page.index("This is a rough guide")
    own = engineer.get("/risk/").context["rows"][0]["uid"]
    for url in (f"/units/{own}/", f"/units/{own}/risk/"):
        page = words(engineer.get(url))
        assert page.index(NONE) < page.index(f"{WAITING} Review them") < page.index("This is a rough guide")
    # The published hazard does not rest on the utility's failures.
    assert "unreviewed." not in words(engineer.get("/risk/?model=published"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("section", "values"), [("spares", {"h_kv": "138", "x_kv": "13.8"}), ("replacement", {"units": "1"})]
)
def test_a_plan_leads_with_the_caveats(case, engineer, section, values):
    url = submit(engineer, f"/{section}/new/", name="Plan", **values).url
    page = engineer.get(url).content.decode()
    assert page.index(NONE) < page.index(WAITING) < page.index('class="verdict')
    document = engineer.get(f"{url}plan.json").json()
    assert document["summary"].startswith(NONE) and document["warnings"][1] == WAITING
    assert (WAITING in words(engineer.get(f"/{section}/"))) == (section == "spares")
    judge("forced", "E-101")
    page = words(engineer.get(url))
    assert NONE not in page and "10 log entries are unreviewed" in page
