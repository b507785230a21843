import pytest

from participants.models import Change
from planning.mechanisms.models import Worksheet
from planning.mechanisms.views import edit
from tests.planning.mechanisms.conftest import add_worksheet, exported, row_of
from tests.support import filled, load, submit, words


def test_a_worksheet_starts_from_the_chosen_sources(engineer):
    counts = [add_worksheet(engineer, sources=each).rows.count() for each in (["trees"], ["catalogue"], [])]
    assert counts == [34, 87, 0]


def test_a_double_submit_makes_one(engineer):
    data = filled(engineer.get("/fmea/new/")) | {"name": "Once", "sources": []}
    assert engineer.post("/fmea/new/", data).url == engineer.post("/fmea/new/", data).url
    sheet = Worksheet.objects.get()
    for page, typed in [
        ("add/", {"part": "core", "mode": "Hum"}),
        ("score/", {"severity_1": 3}),
        ("edit/", {"name": "B"}),
    ]:
        url = sheet.get_absolute_url() + page
        data = filled(engineer.get(url)) | typed
        assert engineer.post(url, data).url == engineer.post(url, data).url
    assert (sheet.rows.get().origin, Change.objects.filter(subject=sheet.uid).count()) == ("Yours", 4)


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"name": "\u200b"}, "name"),
        ({"where": "h_kv >> 2"}, "where"),
        ({"where": " and ".join(["h_kv > 1"] * 20)}, "where"),
        ({"first": "2010", "last": "2009"}, "last"),
        ({"version": ""}, "version"),
    ],
)
def test_a_bad_worksheet_is_refused(engineer, typed, field):
    response = submit(engineer, "/fmea/new/", **{"name": "Fleet", **typed})
    assert (response.status_code, list(response.context["form"].errors)) == (400, [field])


@pytest.mark.slow
@pytest.mark.parametrize("bad", ["0", "11", "2.5", "high"])
def test_a_bad_score_saves_nothing_and_keeps_the_rest(engineer, sheet, bad):
    response = submit(engineer, f"{sheet.get_absolute_url()}score/", severity_1=bad, severity_2=4)
    assert "Severity, row 1: Give a whole number from 1 to 10." in words(response)
    assert filled(response)["severity_2"] == "4" and not sheet.rows.exclude(severity=None)


def test_an_admin_acts_for_a_utility_and_with_its_view(cast, signed_in):
    load("population", "South", [{"manufacturer": "Bolt", "serial": "1"}])
    admin = signed_in("admin")
    assert list(submit(admin, "/fmea/new/", name="A", where="h_kv > 1").context["form"].errors) == ["utility"]
    refused = submit(admin, "/fmea/new/", name="A", utility=cast.north.uid, where="manufacturer = Bolt")
    assert list(refused.context["form"].errors) == ["where"]
    assert add_worksheet(admin, utility=cast.north.uid).utility == cast.north
    assert add_worksheet(signed_in("rival"), utility=cast.north.uid).utility == cast.south


def test_saving_untouched_pages_changes_nothing(engineer, sheet):
    for url in (f"/fmea/{sheet.uid}/edit/", f"/fmea/{sheet.uid}/score/", f"/fmea/rows/{sheet.rows.last().uid}/"):
        assert submit(engineer, url).status_code == 302
    assert Worksheet.objects.get().version == 1


def test_a_row_is_left_out_and_brought_back(engineer, sheet):
    row = row_of(sheet, "O-ring")
    submit(engineer, f"/fmea/rows/{row.uid}/", left_out="on", severity=6)
    assert row.number not in exported(engineer, sheet)
    submit(engineer, f"/fmea/rows/{row.uid}/", left_out="")
    assert exported(engineer, sheet)[row.number]["severity"] == "6"


def test_the_history_has_one_entry_for_each_save(engineer, sheet):
    submit(engineer, f"{sheet.get_absolute_url()}score/", severity_1=3, detection_2=4)
    submit(engineer, f"{sheet.get_absolute_url()}edit/", last="")
    history = engineer.get(sheet.get_absolute_url()).context["history"]
    assert [(entry.what, entry.differences) for entry in history[:2]] == [
        ("worksheet", [("To", "2009-12", "")]),
        ("2 rows", [("Severity, row 1", "", "3"), ("Detection, row 2", "", "4")]),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "theirs", "mine"),
    [
        ("/fmea/{sheet}/edit/", {"name": "Theirs", "where": "h_kv > 1"}, {"name": "Mine"}),
        ("/fmea/{sheet}/score/", {"severity_1": 2, "detection_2": 3}, {"severity_1": 9}),
        ("/fmea/rows/{row}/", {"action": "Theirs", "locations": [4]}, {"action": "Mine"}),
    ],
)
def test_a_stale_save_is_refused_and_keeps_both_sides(engineer, signed_in, sheet, page, theirs, mine):
    url = page.format(sheet=sheet.uid, row=sheet.rows.first().uid)
    opened = filled(engineer.get(url))
    submit(signed_in("manager"), url, **theirs)
    refused = engineer.post(url, opened | mine)
    assert refused.status_code == 409 and "changed by manager" in words(refused)
    assert theirs.items() <= filled(engineer.get(url)).items()
    assert engineer.post(url, filled(refused)).status_code == 302
    saved = filled(engineer.get(url))
    assert {name: saved[name] for name in theirs} == theirs | mine


def test_scores_from_before_a_row_was_added_do_not_wipe_it(engineer, sheet):
    url = f"{sheet.get_absolute_url()}score/"
    opened = filled(engineer.get(url))
    submit(engineer, f"{sheet.get_absolute_url()}add/", part="core", mode="Hum", severity=2)
    engineer.post(url, filled(engineer.post(url, opened | {"severity_1": 9})))
    assert (sheet.rows.first().severity, sheet.rows.last().severity) == (9, 2)


def test_two_people_can_change_different_rows(engineer, signed_in, sheet):
    one, other = (f"/fmea/rows/{row.uid}/" for row in sheet.rows.all()[:2])
    opened = filled(engineer.get(one))
    submit(signed_in("manager"), other, severity=2)
    assert engineer.post(one, opened | {"severity": 3}).status_code == 302


def test_a_deleted_worksheet_is_restored_whole(engineer, sheet):
    url, before = sheet.get_absolute_url(), exported(engineer, sheet)
    assert "Nothing was done" in words(engineer.post(f"{url}delete/", {"version": 0}, follow=True))
    engineer.post(f"{url}delete/", {"version": 1})
    assert engineer.get("/fmea/").context["deleted"] == [sheet]
    engineer.post(f"{url}restore/", {"version": 2})
    assert engineer.get("/fmea/").context["worksheets"] == [sheet] and exported(engineer, sheet) == before


def test_the_largest_worksheet_can_still_be_scored(engineer, settings, monkeypatch):
    assert settings.DATA_UPLOAD_MAX_NUMBER_FIELDS >= 3 * edit.MAX_ROWS + 3
    monkeypatch.setattr(edit, "MAX_ROWS", 0)
    refused = submit(engineer, f"/fmea/{add_worksheet(engineer, sources=[]).uid}/add/", part="core", mode="Hum")
    assert refused.status_code == 400 and filled(refused)["mode"] == "Hum"
