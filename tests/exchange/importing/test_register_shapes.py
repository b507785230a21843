"""Registers as utilities shape them: chosen rows, stages, statuses, parallel units, own columns and dirty cells."""

import csv
import io

import pytest

from exchange.models import Import, SavedMapping
from failures.models import Failure
from population.models import Installation, Unit
from tests.exchange.importing.support import commit, previewed, refusal
from tests.support import command, load, report, submit, upload, words

pytestmark = pytest.mark.usefixtures("cast")

REGIONS = "user_id,Region,Kind,h_kv\nA,North,Trafo,230\nB,south,Trafo,230\nC,North,Breaker,lots\nD,East,Trafo,115\n"
DIRTY = "user_id,h_kv,type,in_service,removed\nA,230,odd,1990,\nB,lots,1,1990,\nC,230,1,soon,\nD,230,1,1990,1980\n"


def units(*names):
    return {each.known_as: tuple(getattr(each, name) for name in names) for each in Unit.objects.all()}


@pytest.mark.parametrize(
    ("args", "loaded"),
    [
        (("--only", "kind=TRAFO"), "ABD"),
        (("--only", "Region=North", "--only", "Region=South", "--only", "Kind=Trafo"), "AB"),
        (("--skip", "Kind=Breaker", "--skip", "Region=East"), "AB"),
    ],
)
def test_rows_are_chosen_by_a_columns_value(args, loaded):
    assert "Left out as you chose" in load("population", "North", REGIONS, *args)[1]
    assert sorted(units()) == list(loaded)


def test_a_value_that_no_row_has_is_pointed_out():
    assert "That column has: “North”" in refusal("population", REGIONS, "--only", "Region=West")
    assert "No row has “Braker”" in refusal("population", REGIONS, "--skip", "Kind=Braker")


def test_the_browser_chooses_rows_and_keeps_a_column_and_its_mapping_does_so_next_year(engineer):
    url = previewed(engineer, REGIONS, rows_0="skip", whose_0="2", holds_0="Breaker", column_1="own")
    commit(engineer, url)
    assert units("own") == {"A": ({"Region": "North"},), "B": ({"Region": "south"},), "D": ({"Region": "East"},)}
    engineer.post(f"{url}save-mapping/", {"name": "Ours"})
    assert "nothing changed" in load("population", "North", REGIONS, "--mapping", "Ours")[0]


def test_own_columns_and_kept_text_load_back_from_an_export(tmp_path):
    file = "user_id,Region,station,in_service,mva\nA,Norte,Mill,hace tiempo,30 ó 40\nB,,Ford,1990,20\n"
    load("population", "North", file, "--keep", "Region", "--keep", "station", "--keep-unreadable")
    command("export", "population", "--org", "North", "--output", tmp_path / "out.csv")
    assert "nothing changed" in command("load", "population", tmp_path / "out.csv", "--org", "North")[0]
    command("load", "population", tmp_path / "out.csv", "--org", "South")
    copy = Installation.objects.get(unit__utility__name="South", user_id="A")
    assert (copy.station, copy.kept) == ("Mill", {"in_service": "hace tiempo"})
    assert (copy.unit.own, copy.unit.kept) == ({"Region": "Norte", "station": "Mill"}, {"mva": "30 ó 40"})


def test_several_columns_are_the_stages_of_one_rating():
    file = "user_id,Fans (kVA),Natural,Pumps\nA,40000,30,50\nB,0,12.5,-\nC,,,\n"
    load("population", "North", file, "--map", "Fans (kVA)=mva", "--map", "Natural=mva", "--map", "Pumps=mva")
    assert units("mva") == {"A": ((30, 40, 50),), "B": ((12.5,),), "C": ((),)}
    assert "are both mva" in refusal("population", "user_id,Rating,Size\nA,30,40\n")


def test_a_unit_that_has_left_service_on_no_date_earns_none():
    file = (
        "user_id,in_service,removed,Status\n"
        "A,1990,,In service\nB,1990,1995,Retired\nC,1990,,Retirado\nD,,,Spare\nE,1990,,Spare\n"
    )
    load("population", "North", file)
    assert report("example1", "--to", 1999)["total"]["service_years"] == 10 + 5
    assert sorted(Unit.objects.filter(spare=True).values_list("known_as", flat=True)) == ["D", "E"]
    assert "nothing changed" in load("population", "North", file)[0]
    load("population", "North", "user_id,Status\nC,Active\nA,Spare\n")
    kept = {each.user_id: each.kept for each in Installation.objects.all() if each.kept}
    assert kept == {"A": {"removed": "Spare"}, "E": {"removed": "Spare"}}


def test_a_column_that_the_first_release_ignored_never_refuses_the_file():
    file = "user_id,Status,Potencia\nA,Updated,30\nB,New,40\nC,Removed,mucha\n"
    assert "“Status” is not loaded" in load("population", "North", file)[1]
    assert units("mva", "kept") == {"A": ((30,), {}), "B": ((40,), {}), "C": ((), {"mva": "mucha"})}


def test_parallel_units_are_numbered_the_same_way_each_time(tmp_path):
    file = "user_id,mva,in_service\nT1,10,1990\nT1,lots,1991\nT1 (2),30,1992\nT1,40,1993\n"
    assert "--number-repeats" in refusal("population", file)
    load("population", "North", file, "--number-repeats", "--skip-bad-rows", "--refused", tmp_path / "rest.csv")
    rest = (tmp_path / "rest.csv").read_text(encoding="utf-8-sig").replace("lots", "20")
    load("population", "North", rest, "--number-repeats")
    assert units("top_mva") == {"T1": (10,), "T1 (3)": (20,), "T1 (2)": (30,), "T1 (4)": (40,)}
    assert "nothing changed" in load("population", "North", file.replace("lots", "20"), "--number-repeats")[0]
    assert "first of its parallel units" in load("failures", "North", "user_id,date,reason\nT1,2000,1\n")[1]


def test_0_is_not_known_only_where_it_cannot_be_a_value():
    err = load("population", "North", "user_id,mva,y_kv,in_service,removed\nA,0,0.0,1990,00/00/0000\n")[1]
    assert "Read as not known, in 1 row of the column “mva”: “0”" in err
    assert units("mva", "y_kv", "kept") == {"A": ((), None, {})}
    load("failures", "North", "user_id,date,reason,total_outage_days\nA,2000,1,0\n")
    assert Failure.objects.get().total_outage_days == 0


def test_unreadable_cells_are_kept_and_only_those_that_decide_counting_cost_service():
    assert "--keep-unreadable" in refusal("population", DIRTY)
    assert "4 cells kept as text" in load("population", "North", DIRTY, "--keep-unreadable")[0]
    assert {each.user_id: each.kept | each.unit.kept for each in Installation.objects.all()} == {
        "A": {"type": "odd"},
        "B": {"h_kv": "lots"},
        "C": {"in_service": "soon"},
        "D": {"removed": "1980"},
    }
    assert report("example1", "--to", 1999)["total"]["service_years"] == 20
    load("population", "North", "user_id,h_kv\nB,115\n")
    out, err = load("population", "North", DIRTY, "--keep-unreadable")
    assert "nothing changed" in out and "The stored value stays" in err and units("h_kv")["B"] == (115,)


def test_a_reports_date_or_reason_may_be_kept_but_not_left_out():
    load("population", "North", "user_id,in_service\nA,1990\n")
    file = "user_id,date,reason\nA,spring,1\nA,1995,odd\nA,,1\n"
    assert "1 refused" in load("failures", "North", file, "--keep-unreadable", "--skip-bad-rows")[0]
    assert [each.kept for each in Failure.objects.order_by("pk")] in (
        [{"failure_date": "spring"}, {"reason": "odd"}],
        [{"reason": "odd"}, {"failure_date": "spring"}],
    )
    assert report("example1")["total"]["failures"] == 0


def test_one_button_loads_now_and_says_what_it_leaves_out(engineer):
    url = previewed(engineer, DIRTY + ",230,1,1990,\n")
    assert "4 units created, 4 installations created, with 4 cells kept as text, and leaves out 1 row" in words(
        engineer.get(url)
    )
    assert "4 cells kept as text" in words(commit(engineer, url, keep_unreadable="yes"))
    refused = engineer.get(f"{url}refused.csv").getvalue().decode("utf-8-sig")
    assert Unit.objects.count() == 4 and [row[0] for row in csv.reader(io.StringIO(refused))][1:] == ["6"]


def test_a_mapping_and_a_preview_stored_by_the_first_release_still_work(engineer, cast):
    old = {"sheet": None, "header_row": None, "encoding": None, "constants": {}, "words": {}, "blanks": []}
    old |= {"columns": {"Tag": "user_id", "Status": ""}, "units": {"mva": "kVA"}, "ids_by_station": False}
    old |= {"date_order": None, "decimal": None}
    SavedMapping.objects.create(utility=cast.north, kind="population", name="Old", options=old)
    load("population", "North", "Tag,Status\nA,Retired\n", "--mapping", "Old")
    assert Installation.objects.get().kept == {}

    url = upload(engineer, "population", "Tag,Status\nB,Retired\n")
    columns = [{"heading": key, "name": name, "near": None, "samples": ["x"]} for key, name in old["columns"].items()]
    survey = {
        "sheets": [],
        "sheet": "",
        "header_row": 1,
        "encoding": "utf-8",
        "notes": [],
        "rows": 1,
        "columns": columns,
    }
    outcome = {"rows": 1, "refused": 0, "done": ["1 unit created"], "questions": {}, "words": []}
    Import.objects.filter(stage="matching").update(stage="checked", options=old, survey=survey, outcome=outcome)
    assert "1 unit created" in words(engineer.get(url)) and engineer.get(f"{url}columns/").status_code == 200
    assert "This is the preview as it is now" in words(commit(engineer, url))
    commit(engineer, url)
    assert sorted(units()) == ["A", "B"]


def test_a_reason_for_every_row_is_given_where_it_is_missing(engineer):
    load("population", "North", "user_id,in_service\nA,1990\n")
    url = upload(engineer, "failures", "user_id,date\nA,1995\n")
    assert "Missing Reason for report" in words(engineer.get(url))
    submit(engineer, f"{url}columns/", need_reason="=Defect")
    commit(engineer, url)
    assert Failure.objects.get().reason == 3


def removals():
    return [(each.removed and str(each.removed), each.kept) for each in Installation.objects.order_by("user_id")]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("in Betrieb", "stillgelegt"), [(None, {}), (None, {"removed": "stillgelegt"})]),
        (("", "2001"), [(None, {}), ("2001", {})]),
    ],
)
def test_the_column_chosen_for_removal_date_or_status_is_read_as_what_it_holds(engineer, cells, expected):
    file = "user_id,in_service,Lage\nA,1990,{}\nB,1990,{}\n".format(*cells)
    url = upload(engineer, "population", file)
    Import.objects.update(survey=without_suggestions(Import.objects.get().survey))
    submit(engineer, f"{url}columns/", need_removed="2")
    commit(engineer, url)
    assert removals() == expected


def without_suggestions(survey):
    return survey | {"columns": [column | {"suggested": None} for column in survey["columns"]]}


def test_a_status_column_of_mostly_unknown_words_is_suggested():
    file = "user_id,Status\nA,Retired\nB,Sold\nC,On loan\n"
    assert '--map "Status=status"' in load("population", "North", file)[1]
    revisions = "user_id,Status\nA,Removed\nB,Updated\nC,Updated\nD,New\nE,Unchanged\n"
    assert "--map" not in load("population", "North", revisions)[1]


def test_a_unit_whose_removal_cell_says_no_stays_in_service():
    load("population", "North", "user_id,in_service,Retired\nA,1990,No\nB,1990,Active\nC,1990,Y\n", "--keep-unreadable")
    assert removals() == [(None, {}), (None, {}), (None, {"removed": "Y"})]
