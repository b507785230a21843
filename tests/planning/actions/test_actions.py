from datetime import date, timedelta

import pytest
from django.core.management import CommandError
from django.utils import timezone

from exchange.models import Token
from failures.models import Failure
from planning.actions.choices import Origin
from planning.actions.due import due_actions, open_actions
from planning.actions.models import Action
from planning.mechanisms.models import Row
from tests.support import command, load, submit, unit, words


@pytest.fixture
def new(cast):
    """The address that adds an action to North's one unit."""
    load("population", "North", [{"serial": "1", "station": "Mill Road", "user_id": "T1", "in_service": "1990"}])
    return f"/units/{unit('1').uid}/actions/new/"


def in_days(days):
    return str(timezone.localdate() + timedelta(days))


def test_an_action_is_opened_and_closed_with_one_thing_typed_each_time(new, engineer, cast):
    page = engineer.get(submit(engineer, new, what="Resample").url)
    assert f"Resample Open · engineer · by {in_days(30)}" in words(page)
    action = Action.objects.get()
    assert open_actions(cast.viewer) == {action.unit_id: [action]}
    page = engineer.get(submit(engineer, f"/actions/{action.uid}/close/", result="A bad syringe.").url)
    assert f"Done {in_days(0)}" in words(page) and "A bad syringe." in words(page)
    assert open_actions(cast.viewer) == {}
    submit(engineer, f"/actions/{action.uid}/edit/", outcome="", closed="")
    assert Action.objects.get().is_open


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"what": ""}, "This field is required"),
        ({"due": "2001"}, "before the action was opened"),
        ({"due": "2207-01-05"}, "over 30 years away"),
        ({"due": "soon"}, "date"),
        ({"assigned_to": "rival"}, "The utility has no member “rival”. Give"),
        ({"assigned_to": "nosuch"}, "The utility has no member “nosuch”. Give"),
        ({"assigned_to": "Manager"}, "Write “manager”"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(new, engineer, typed, said):
    answer = submit(engineer, new, **{"what": "Resample", **typed})
    assert answer.status_code == 400 and said in words(answer)
    assert not Action.objects.exists()


def test_a_day_may_have_several_actions_but_not_one_twice(new, engineer):
    assert [submit(engineer, new, what=what).status_code for what in ("Resample", "Scan", "RESAMPLE")] == [
        302,
        302,
        400,
    ]


def test_the_home_page_shows_my_actions_from_a_week_ahead(new, engineer, signed_in, cast):
    for what, days, who in (("a", 8, "engineer"), ("b", 7, "engineer"), ("c", -3, "engineer"), ("d", 0, "viewer")):
        submit(engineer, new, what=what, due=in_days(days), opened="2001", assigned_to=who)
    assert [(each.what, each.is_overdue) for each in due_actions(cast.engineer)] == [("c", True), ("b", False)]
    assert "2 actions are due" in words(engineer.get("/"))
    assert engineer.get("/actions/?who=me&state=due").context["table"].paginator.count == 2
    assert "1 action is due" in words(signed_in("viewer").get("/"))
    assert not any(due_actions(each) for each in (cast.manager, cast.rival, cast.maker, cast.admin))


def test_a_removed_members_actions_stay_and_come_to_the_manager(new, engineer, signed_in, cast):
    submit(engineer, new, what="Resample", due=in_days(1))
    manager, action = signed_in("manager"), Action.objects.get()
    manager.post(f"/members/{cast.engineer.uid}/deactivate/")
    assert list(due_actions(cast.manager)) == [action]
    assert "engineer (has left)" in words(manager.get("/actions/"))
    assert 'value="engineer"' not in manager.get(new).content.decode()
    assert submit(manager, f"/actions/{action.uid}/edit/", what="Resample twice").status_code == 302
    assert submit(manager, f"/actions/{action.uid}/close/").status_code == 302
    assert Action.objects.get().assigned_to == "engineer"


def test_the_actions_of_a_withdrawn_unit_remind_nobody(new, engineer, cast):
    submit(engineer, new, what="Resample", due=in_days(1))
    engineer.post(f"/units/{unit('1').uid}/withdraw/", {"version": unit("1").version})
    assert not due_actions(cast.engineer) and "Resample" not in words(engineer.get("/actions/"))
    assert "Resample" in words(engineer.get("/actions/?withdrawn=yes"))


def test_a_form_2_and_its_action_link_to_each_other_but_not_for_the_maker(new, engineer, signed_in, cast):
    cast.north.shares_details = True
    cast.north.save()
    load("failures", "North", [{"serial": "1", "failure_date": "2001", "reason": 3}])
    failure = Failure.objects.get()
    link = f"{new}?origin=failure&record={failure.uid}"
    assert link.replace("&", "&amp;") in engineer.get(failure.get_absolute_url()).content.decode()
    page = engineer.get(submit(engineer, link, what="Regasket").url)
    assert f'<a href="{failure.get_absolute_url()}">the Form 2 of 2001</a>' in page.content.decode()
    assert "Regasket" in words(engineer.get(failure.get_absolute_url()))
    for url in (failure.get_absolute_url(), failure.unit.get_absolute_url()):
        assert "Regasket" not in words(signed_in("maker").get(url))


def test_an_fmea_row_suggests_its_action_and_counts_those_open(new, engineer):
    worksheet = submit(engineer, "/fmea/new/", name="Fleet", sources=[]).url
    submit(engineer, f"{worksheet}add/", part="core", mode="Loose clamp", action="Tighten it")
    row = Row.objects.get()
    assert f"{new}?origin=fmea&amp;record={row.uid}" in engineer.get(f"/fmea/rows/{row.uid}/act/").content.decode()
    page = engineer.get(submit(engineer, f"{new}?origin=fmea&record={row.uid}").url)
    assert "Tighten it" in words(page) and "from Fleet, row 1: Loose clamp" in words(page)
    assert "1 open" in words(engineer.get(worksheet))


def test_a_link_to_anothers_record_tells_nothing_of_it(new, engineer, signed_in):
    rival = signed_in("rival")
    submit(rival, f"{submit(rival, '/fmea/new/', name='Secret', sources=[]).url}add/", part="core", mode="Secret")
    for client in (engineer, signed_in("admin")):
        assert "Secret" not in words(client.get(f"{new}?origin=fmea&record={Row.objects.get().uid}"))
    assert [engineer.get(f"{new}?{bad}").status_code for bad in ("origin=x", "origin=oil&record=1")] == [404, 404]


@pytest.mark.slow
def test_a_family_with_an_open_action_is_quiet_until_it_fails_again(cast, engineer):
    makers = ("Acme", "Bolt", "Coil")
    units = [{"manufacturer": maker, "serial": f"{maker}{n}"} for maker in makers for n in range(20)]
    load("population", "North", [each | {"h_kv": 230, "mva": 99, "in_service": "1990"} for each in units])
    load("failures", "North", [each | {"failure_date": "2000", "reason": 1} for each in units[:12]])
    nag, new = "fails too often for its age: Acme, 1990s", f"/units/{unit('Acme19').uid}/actions/new/"

    submit(engineer, new, what="Paint it")
    sisters = next(url for _, what, url in engineer.get("/").context["waiting"] if nag in what)
    assert f"{new}?origin=family" in engineer.get(sisters).content.decode()
    submit(engineer, f"{new}?origin=family", what="Test the bushings")
    assert Action.objects.get(origin=Origin.FAMILY).family_outages == 12
    assert nag not in words(engineer.get("/"))
    # An old failure that is entered late is news too.
    load("failures", "North", [units[12] | {"failure_date": "1999", "reason": 1}])
    assert nag in words(engineer.get("/"))
    submit(engineer, f"{new}?origin=family", what="Test them again")
    assert nag not in words(engineer.get("/"))
    submit(engineer, f"/actions/{Action.objects.latest('pk').uid}/close/")
    assert nag in words(engineer.get("/"))


def test_an_action_without_its_date_is_refused_by_the_api(new, cast, client):
    headers = {"Authorization": f"Bearer {Token.issue(cast.engineer, 'test')}"}
    row = {"unit": str(unit("1").uid), "what": "Resample", "opened": "2024"}
    answer = client.post("/api/v1/actions/bulk/", {"records": [row]}, "application/json", headers=headers)
    assert answer.json()["errors"] == {"records.0.due": ["This is needed."]}


def test_a_file_loads_once_and_its_export_changes_nothing(new):
    row = {"serial": "1", "opened": "2024-01-05", "due": "2024-02"}
    past = {"what": "Scan", "assigned_to": "A contractor", "outcome": "cancelled", "closed": "2024-03-01"}
    load("actions", "North", [row | {"what": "Resample", "origin": "oil"}, row | past])
    load("actions", "North", command("export", "actions", "--org", "North")[0])
    assert list(Action.objects.order_by("pk").values_list("version", "last_day", "outcome", "origin")) == [
        (1, date(2024, 2, 29), None, Origin.OIL),
        (1, date(2024, 2, 29), 2, None),
    ]
    with pytest.raises(CommandError):
        load("actions", "North", [row | {"what": "Other", "outcome": "1", "closed": "2024-03-01"}])
