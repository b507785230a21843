"""The rows of `tests/cases/misreads/README.md` that are the importer's own, each with its relatives."""

import pytest

from exchange.models import Import, Stage
from failures.models import Failure
from population.models import Deenergization, Installation, Unit
from tests.exchange.importing.support import answer, commit, dates, previewed, refusal
from tests.support import CASES, filled, groups, load, report, submit, upload, words

pytestmark = pytest.mark.usefixtures("cast")


def case(name):
    return (CASES / "misreads" / name).read_bytes()


def known_as(user_id):
    return Unit.objects.get(known_as=user_id)


@pytest.fixture
def register(cast):
    load("population", "North", case("register.csv"))


@pytest.mark.parametrize(
    ("heading", "days"),
    [("DownMin", 0.416667), ("downtime_minutes", 0.416667), ("outage_hrs", 25), ("Duración (horas)", 25)],
)
def test_a_heading_gives_the_unit_of_an_outage(register, heading, days):
    file = case("minutes.csv").decode().replace("DownMin", heading)
    assert "taken as days" not in load("failures", "North", file, "--map", f"{heading}=total_outage_days")[1]
    assert Failure.objects.get().total_outage_days == days
    assert "nothing changed" in load("failures", "North", file)[0]


def test_load_takes_a_bare_duration_as_days_and_says_so_unless_told_its_unit(register):
    file, mapped = case("bare-duration.csv"), ("--map", "Down=total_outage_days")
    assert "“Down” is not loaded" in load("failures", "North", file)[1]
    assert "names no unit, so its figures are taken as days" in load("failures", "North", file, *mapped)[1]
    assert Failure.objects.get().total_outage_days == 600
    load("failures", "North", file, *mapped, "--unit", "total_outage_days=minutes")
    assert Failure.objects.get().total_outage_days == 0.416667


def test_the_browser_asks_for_the_unit_of_a_bare_duration(register, engineer):
    url = previewed(engineer, case("bare-duration.csv"), "failures")
    page = words(engineer.get(url))
    assert "what is “600” in?" in page and "1 row refused" in page and "--" not in page
    answer(engineer, url, total_outage_days="minutes")
    commit(engineer, url)
    assert Failure.objects.get().total_outage_days == 0.416667


@pytest.mark.parametrize(
    "option",
    [
        ("--unit", "repair_days=minutes"),
        ("--unit", "reason=minutes"),
        ("--map", "Down=total_outage_days", "--unit", "total_outage_days=kVA"),
        ("--word", "causes:rain=Other"),
        ("--only", "Region=North"),
        ("--skip", "Region=North"),
        ("--keep", "Region"),
        ("--ids-by-station",),
        ("--number-repeats",),
        ("--correct-dates",),
        ("--doubtful-voltages", "V"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(register, option):
    flag = [each for each in option if each.startswith("--")][-1]
    assert refusal("failures", case("bare-duration.csv"), *option).startswith(f"{flag}: ")


def test_a_voltage_that_its_rating_cannot_have_is_in_no_class_until_settled():
    assert "--doubtful-voltages" in load("population", "North", case("volts.csv"))[1]
    assert (known_as("Z1").h_kv, known_as("Z1").kept) == (None, {"h_kv": "690", "x_kv": "400"})
    assert groups(report("example1"))["765"]["units"] == 0
    load("population", "North", case("volts.csv"), "--doubtful-voltages", "V")
    assert (known_as("Z1").h_kv, known_as("Z1").x_kv, known_as("Z1").kept) == (0.69, 0.4, {})
    assert "nothing changed" in load("population", "North", case("volts.csv"))[0]


def test_the_browser_asks_only_about_the_doubtful_voltages(engineer):
    url = previewed(engineer, case("volts.csv") + b"Z2,Alto,400,132,240,2015\n")
    assert "Voltages such as “690” are too high" in words(engineer.get(url))
    answer(engineer, url, doubtful_voltages="V")
    commit(engineer, url)
    assert [each.h_kv for each in Unit.objects.order_by("known_as")] == [0.69, 400]


@pytest.mark.parametrize(
    ("name", "args"), [("second-header.csv", ("--map", "Serial (plate)=serial")), ("section-title.csv", ())]
)
def test_a_second_header_or_a_title_is_skipped_and_reported(name, args):
    out, err = load("population", "North", case(name), *args)
    assert "3 units created" in out and "Skipped" in err and "row 5" in err


def test_words_are_read_or_offered_and_other_keeps_them(register, engineer):
    file = case("words.csv") + b"K1,2023-01-01,Forced,Tank,Routine maintenance\n"
    url = previewed(engineer, file, "failures")
    form = engineer.get(url).context["form"]
    assert {each["word"]: each["suggested"] or each["near"] for each in form.words} == {
        "Through fault": "Excessive short circuit duty",
        "HV bushing B phase": "H bushing",
        "Flashover after moisture got in": None,
        "Routine maintenance": None,
    }
    assert not any(field.value() for field in form)
    others = {f"word_{index}": "Other" for index, each in enumerate(form.words) if not each["suggested"]}
    answer(engineer, url, accept_all="yes", **others)
    commit(engineer, url)
    assert [(each.locations, each.causes, each.causes_other) for each in Failure.objects.order_by("failure_date")] == [
        ((16,), (24,), "Routine maintenance"),
        ((6,), (14,), ""),
        ((1,), (24,), "Flashover after moisture got in"),
    ]


def test_a_preview_that_is_no_longer_true_is_shown_afresh(engineer):
    url = previewed(engineer, "user_id,h_kv\nA,230\nB,230\nC,230\n")
    old_mark = Import.objects.get().preview_mark
    load("population", "North", "user_id,h_kv\nA,115\nB,230\n")
    page = words(engineer.post(f"{url}commit/", {"previewed": old_mark}, follow=True))
    assert "changed since that preview" in page and "1 unit changed, 1 unit created" in page
    assert (Unit.objects.count(), known_as("A").h_kv) == (2, 115)
    assert engineer.post(f"{url}commit/", {"previewed": old_mark}).status_code == 409

    # The counts stay the same here, but the value that would be overwritten does not.
    load("population", "North", "user_id,h_kv\nA,138\n")
    for stage in (Stage.CHECKED, Stage.LOADED):
        engineer.post(f"{url}commit/", {"previewed": Import.objects.last().preview_mark})
        assert Import.objects.last().stage == stage
    assert (Unit.objects.count(), known_as("A").h_kv) == (3, 230)


def test_primary_and_secondary_are_sorted_by_voltage():
    assert (
        "Row 2, column Secondary, “400”: The secondary has the higher"
        in load("population", "North", case("step-up.csv"))[1]
    )
    assert [(each.h_kv, each.x_kv) for each in Unit.objects.order_by("known_as")] == [(400, 18), (400, 132)]
    load("population", "North", "user_id,Tensión primaria,Tensión secundaria,Primary BIL\nG2,18,400,125\n")
    assert (known_as("G2").h_kv, known_as("G2").h_bil, known_as("G2").x_bil) == (400, None, 125)


@pytest.mark.parametrize(
    ("kind", "model", "item"), [("failures", Failure, "failure_time"), ("outages", Deenergization, "deenergized_time")]
)
@pytest.mark.parametrize("in_two_files", [False, True])
def test_times_of_day_tell_two_events_apart(register, kind, model, item, in_two_files):
    header, *rows = case(f"same-day-{kind}.csv").splitlines(keepends=True)
    for some in [rows[:1], rows[1:]] if in_two_files else [rows]:
        load(kind, "North", b"".join([header, *some]))
    assert dates(model, model.date_item, item) == [("2020-03-04", "02:10"), ("2020-03-04", "15:00")]
    assert "nothing changed" in load(kind, "North", case(f"same-day-{kind}.csv"))[0]
    assert "the same record" in refusal(kind, b"".join([header, rows[0], rows[0]]))


def test_a_step_up_units_kept_text_is_that_of_the_winding_in_question():
    # 288.7 kV on a single-phase unit may be 500 kV to ground.
    load("population", "North", "user_id,Primary,Secondary,phases\nG1,18,288.7,1\n", "--keep-unreadable")
    assert (known_as("G1").x_kv, known_as("G1").kept) == (18, {"h_kv": "288.7"})


def test_a_return_to_service_gives_the_length_of_the_outage(register):
    load("failures", "North", case("restored-time.csv"))
    # 245 days to 4 November, and 7 h 50 min.
    assert Failure.objects.get().total_outage_days == pytest.approx(245 + 470 / 1440, abs=1e-6)
    rows = "user_id,failure_date,reason,Back\nK2,2020-03-04,1,{}\n"
    assert "before the failure" in refusal("failures", rows.format("2020-03-01"), "--map", "Back=restored")
    load("failures", "North", rows.format("2020-11"), "--map", "Back=restored")
    assert Failure.objects.get(unit__known_as="K2").kept == {"total_outage_days": "2020-11"}


def test_a_vector_group_gives_the_connections():
    load("population", "North", case("vector-group.csv"))
    shown = [(each.get_h_connection_display(), each.get_x_connection_display()) for each in Unit.objects.order_by("pk")]
    assert shown == [("Delta", "Wye"), ("Wye", "Delta")]


def test_several_voltages_in_a_cell_go_to_the_windings_that_have_none():
    err = load("population", "North", "user_id,kV,x_kv\nA,138/13.8,\nB,138/13.8,13.2\nC,230/115/13.8,\nD,138x69,\n")[1]
    assert [(each.h_kv, each.x_kv, each.y_kv) for each in Unit.objects.order_by("known_as")] == [
        (138, 13.8, None),
        (138, 13.2, None),
        (230, 115, 13.8),
        (138, None, None),
    ]
    assert "Row 3, column kV, “138/13.8”: This gives “13.8 kV”" in err and "Row 5, column kV, “138x69”: Only" in err


def test_the_only_installations_date_can_be_corrected(register, engineer):
    message = refusal("population", case("corrected-date.csv"))
    assert "--correct-dates" in message and "removal date" not in message
    url = previewed(engineer, case("corrected-date.csv"))
    answer(engineer, url, correct_dates="yes")
    commit(engineer, url)
    assert dates(Installation, "user_id", "in_service") == [("K1", "1989"), ("K2", "1990")]


def test_an_earlier_stay_is_not_taken_for_a_correction(register):
    load("population", "North", "user_id,in_service,removed\nK1,1980,1985\n", "--correct-dates")
    assert Installation.objects.filter(user_id="K1").count() == 2


def test_h_winding_in_volts_is_the_rated_voltage():
    load("population", "North", "user_id,H winding (V)\nA,138000\n")
    assert (known_as("A").h_kv, known_as("A").h_bil) == (138, None)


@pytest.mark.parametrize("encoding", ["gb18030", "cp949"])
def test_the_browser_offers_the_candidates_for_a_doubtful_code_page(engineer, encoding):
    station = "北京".encode("gbk").decode(encoding)
    url = upload(engineer, "population", f"user_id,station\nA,{station}\n".encode(encoding))
    offered = dict(engineer.get(url).context["where"].fields["candidate"].choices)
    assert station in offered[encoding] and len(offered) > 1
    engineer.post(f"{url}columns/", {"reread": "yes", "candidate": encoding})
    submit(engineer, f"{url}columns/")
    commit(engineer, url)
    assert Installation.objects.get().station == station


@pytest.mark.slow
def test_a_sheet_of_997_columns_can_be_matched(engineer):
    header = ",".join(["user_id", *(f"Field {number}" for number in range(996))])
    url = upload(engineer, "population", f"{header}\nA,{'x,' * 995}230\n")
    posted = filled(engineer.get(url)) | {"column_996": "h_kv"}
    assert len(posted) > 1000 and engineer.post(f"{url}columns/", posted).status_code == 302
    commit(engineer, url)
    assert known_as("A").h_kv == 230


def test_nothing_is_said_of_another_utilitys_unit_until_it_is_loaded(engineer):
    register = "manufacturer,serial,in_service\nAcme,1,1990\n"
    with_a_bad_row = register + "Acme,2,soon\n"

    def all_that_is_said():
        previewed(engineer, register)
        outcome = Import.objects.first().outcome
        url = previewed(engineer, with_a_bad_row)
        commit(engineer, url)
        refused = Import.objects.first().outcome
        return (
            outcome,
            refused,
            load("population", "North", register, "--dry-run"),
            refusal("population", with_a_bad_row),
        )

    unheld = all_that_is_said()
    load("population", "South", register)
    assert all_that_is_said() == unheld
    assert "pending transfer" in words(commit(engineer, previewed(engineer, register)))
