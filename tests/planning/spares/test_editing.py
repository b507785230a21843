import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from participants.models import Change
from planning.spares.models import Group
from tests.planning.spares.conftest import add_group
from tests.support import filled, submit, words

HEAD = "year,failures,exposure\n"


def actions(group):
    return list(Change.objects.filter(subject=group.uid).order_by("pk").values_list("action", flat=True))


def test_a_double_submit_makes_one_group(engineer):
    sent = filled(engineer.get("/spares/new/")) | {"name": "Once", "h_kv": "69"}
    assert engineer.post("/spares/new/", sent).url == engineer.post("/spares/new/", sent).url
    assert actions(Group.objects.get()) == ["created"]
    assert "already a group of this name" in words(engineer.post("/spares/new/", sent | {"on_hand": 2, "name": "ONCE"}))
    engineer.post("/spares/new/", sent | {"name": "After going back"})
    assert Group.objects.count() == 2


def test_a_group_is_its_makers_utilitys_or_the_one_an_admin_names(signed_in, cast):
    for name, owner in (("rival", cast.south), ("admin", cast.north)):
        submit(signed_in(name), f"/spares/new/?utility={cast.north.uid}", name="Same name", h_kv="69")
        assert Group.objects.latest("pk").utility == owner
    assert list(submit(signed_in("admin"), "/spares/new/", name="Whose", h_kv="69").context["form"].errors) == [
        "utility"
    ]


def test_a_change_is_in_the_history_once(engineer):
    group = add_group(engineer)
    url = f"{group.get_absolute_url()}edit/"
    sent = filled(engineer.get(url)) | {"ltc": 3, "h_kv": "66 kV; 69"}
    assert [engineer.post(url, sent).status_code for _ in range(2)] == [302, 302]
    assert actions(group) == ["created", "changed"]
    assert engineer.get(group.get_absolute_url()).context["history"][0].differences == [
        ("H winding (kV)", "69", "69; 66"),
        ("Load tap changer", "With or without LTC", "With LTC"),
    ]


def test_a_stale_save_is_refused_and_keeps_both_peoples_work(engineer, signed_in):
    url = f"{add_group(engineer).get_absolute_url()}edit/"
    opened = filled(engineer.get(url))
    submit(signed_in("manager"), url, on_hand=3)
    upload = SimpleUploadedFile("t.csv", f"{HEAD}2001,1,50".encode())
    refused = engineer.post(url, opened | {"growth": 2, "lends": False, "upload": upload})
    assert (refused.status_code, Group.objects.get().growth) == (409, 0)
    assert "Changed by manager" in words(refused)
    engineer.post(url, filled(refused))
    saved = Group.objects.get()
    assert (saved.on_hand, saved.growth, saved.lends, saved.table) == (3, 2, False, f"{HEAD}2001,1,50")
    assert engineer.post(url, {name: text for name, text in opened.items() if name != "version"}).status_code == 400


def test_tried_choices_are_saved_only_from_a_fresh_page(engineer):
    url = add_group(engineer).get_absolute_url()
    engineer.get(f"{url}?service_level=99")
    stale = engineer.post(f"{url}keep/", {"version": 0, "service_level": 99})
    assert ("service_level=99" in stale.url, Group.objects.get().service_level) == (True, 95)
    engineer.post(f"{url}keep/", {"version": 1, "service_level": 99, "from_year": 2001})
    assert Group.objects.values_list("service_level", "from_year", "version").get() == (99, 2001, 2)


def test_a_deleted_group_can_be_restored(engineer):
    group = add_group(engineer, on_hand=2)
    url = group.get_absolute_url()
    for version in (0, 1, 1):
        engineer.post(f"{url}delete/", {"version": version})
    overview = engineer.get("/spares/").context
    assert (overview["lines"], list(overview["deleted"])) == ([], [group])
    other = add_group(engineer)
    assert "Not restored" in words(engineer.post(f"{url}restore/", {"version": 2}, follow=True))
    submit(engineer, f"{other.get_absolute_url()}edit/", name="Renamed")
    engineer.post(f"{url}restore/", {"version": 2})
    assert (engineer.get("/spares/").context["on_hand"], actions(group)) == (2, ["created", "withdrawn", "restored"])


@pytest.mark.parametrize(
    ("field", "value", "why"),
    [
        ("h_kv", ";", "required"),
        ("h_kv", "high", ""),
        ("h_kv", "0", "in kV"),
        ("mva_up_to", "5", "more than 10"),
        ("service_level", "100", "99.9"),
        ("growth", "nan", "Enter a number"),
        ("on_hand", "-1", "greater than"),
        ("table", f"{HEAD}2001,1,50\n2003,1,50", "gap in the years"),
        ("table", f"{HEAD}2001,1,-50", "cannot be negative"),
        ("table", "nonsense", "year"),
    ],
)
def test_bad_entries_are_refused_and_kept(engineer, field, value, why):
    response = submit(engineer, "/spares/new/", **{"name": "Kept", "h_kv": "69", "mva_over": 10, field: value})
    assert why in response.context["form"].errors[field][0]
    assert (filled(response)[field], filled(response)["name"], Group.objects.count()) == (value, "Kept", 0)


def test_an_upload_outlasts_an_error_elsewhere(engineer):
    upload = SimpleUploadedFile("t.csv", b"year;failures;exposure\n2001;1;50,5")
    assert filled(submit(engineer, "/spares/new/", upload=upload))["table"] == f"{HEAD}2001,1,50.5"


def test_what_is_skipped_in_a_table_is_said(engineer):
    group = add_group(engineer, table="year,failures,exposure,all\n2001,1,50 unit-years,2\nTotal,1,50,2\n2002,0,50,1")
    assert group.table == f"{HEAD}2001,1,50\n2002,0,50"
    page = words(engineer.get("/spares/"))
    assert "Skipped as totals: row 3" in page and "Columns not used: “all”" in page


def test_a_second_voltage_is_not_dropped(engineer):
    assert list(submit(engineer, "/spares/new/", name="Ratio", h_kv="69/12").context["form"].errors) == ["h_kv"]
