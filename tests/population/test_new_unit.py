import pytest
from django.utils import timezone

from participants.models import Change, Organisation
from population.models import Installation, Unit
from tests.support import filled, load, submit, unit, words

NEW = "/units/new/"
EVERYTHING = {
    "manufacturer": "Acme",
    "serial": "00417",
    "plant": "Río Claro",
    "manufactured": "1983-11",
    "type": "2",
    "application": "2",
    "ltc_type": "6",
    "ltc_type_other": "Solid state",
    "ltc_equipment": ["1", "5"],
    "ltc_equipment_other": "Preventive auto",
    "phases": "3",
    "construction": "2",
    "core": "2",
    "medium": "4",
    "medium_other": "Ester",
    "temperature_rise": "4",
    "temperature_rise_other": "75",
    "cooling": "9",
    "cooling_other": "KNAN",
    "mva": "30/40/50/56",
    "impedance_hx": "8.25",
    "impedance_hy": "30",
    "impedance_xy": "21.5",
    "preservation": "5",
    "preservation_other": "Free breathing",
    "shipment": "1",
    "shipment_fill": "2",
    "factory_tests": ["1", "3", "11"],
    "factory_tests_other": "SFRA",
    "maintenance": "2",
    "spare": "yes",
    "overloaded": "yes",
    "out_of_scope": "yes",
    "h_kv_line_to_line": "yes",
    "station": "North Fork",
    "user_id": "T1",
    "in_service": "1984-03-17",
    "fluid_processing": "2",
    "field_service": ["1", "3"],
    "field_tests": ["6", "13"],
    "field_tests_other": "DFR",
    "removed": "1999",
    "observed_from": "1990-01",
    **{
        f"{winding}_{column}": value
        for winding, kv in (("h", "230"), ("x", "115"), ("y", "13.8"))
        for column, value in {
            "kv": kv,
            "bil": "650",
            "connection": "C",
            "configuration": "E",
            "special_connection": "B",
            "conductor": "B",
            "tap_changer": "A",
            "grounding": "D",
        }.items()
    },
}


def test_the_form_has_all_29_items_in_order(engineer):
    page = words(engineer.get(NEW))
    labels = [
        "Manufacturer",
        "Serial number",
        "Plant location",
        "Manufactured date",
        "Type",
        "Application",
        "Load tap changer type",
        "Load tap changer aux",
        "Windings",
        "Number of phases",
        "Construction",
        "Construction of core",
        "Insulating medium",
        "Temperature rise",
        "Cooling",
        "MVA",
        "% impedance",
        "Fluid preservation",
        "Shipment",
        "Filled during shipment",
        "Factory tests",
        "User",
        "Station name",
        "User identification",
        "In-service date",
        "Fluid field processed",
        "Manufacturer’s field service",
        "Field tests",
        "Removed from service",
    ]
    places = [page.index(f"({number}{'.1' * (number == 17)}) {label}") for number, label in enumerate(labels, start=1)]
    assert len(places) == 29 and places == sorted(places)
    assert "OA/FA (ONAN/ONAF)" in page


def test_every_item_is_stored_and_shown(engineer):
    assert set(EVERYTHING) == set(engineer.get(NEW).context["form"].items)
    response = submit(engineer, NEW, **EVERYTHING)
    stored = unit("00417").snapshot() | Installation.objects.get().snapshot()
    assert stored == {name: ";".join(value) if isinstance(value, list) else value for name, value in EVERYTHING.items()}
    page = words(engineer.get(response.url))
    for text in (
        "Other: Solid state",
        "30/40/50/56 MVA",
        "ANSI routine tests; Impulse; Other: SFRA",
        "Pancake",
        "1984-03-17 to 1999",
    ):
        assert text in page


def test_maker_and_serial_are_enough_and_the_rest_can_follow(engineer):
    submit(engineer, NEW, manufacturer="New Works", serial="7")
    assert not Installation.objects.exists()
    submit(engineer, f"/units/{unit('7').uid}/edit/", h_kv="230 kV", mva="30 / 40 MVA")
    submit(engineer, f"/units/{unit('7').uid}/install/", in_service="March 1984")
    assert (unit("7").h_kv, unit("7").top_mva, str(Installation.objects.get().in_service)) == (230, 40, "1984-03")


def test_a_maker_in_another_spelling_is_the_same_maker(engineer, cast):
    submit(engineer, NEW, manufacturer=" ACME. ", serial="7")
    assert unit("7").manufacturer == cast.acme


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({"serial": ""}, "serial", "required"),
        ({"manufacturer": "n/a"}, "manufacturer", "needed"),
        ({"serial": "x" * 61}, "serial", "Shorten"),
        ({"in_service": str(timezone.localdate().year + 1)}, "in_service", "future"),
        ({"in_service": "03/04/1990"}, "in_service", "1990"),
        ({"in_service": "1990-05", "removed": "1990-04"}, "removed", "before the in-service date"),
        ({"manufactured": "1991", "in_service": "1990"}, "in_service", "before the unit was manufactured"),
        ({"h_kv": "230000"}, "h_kv", "0.1 to 1,500 kV"),
        ({"h_kv": "18", "x_kv": "230"}, "h_kv", "highest-voltage"),
        ({"h_kv": "132.8", "phases": "1"}, "h_kv", "give 230"),
        ({"mva": "1/2/3/4/5"}, "mva", "at most 4"),
        ({"cooling": "1", "cooling_other": "KNAN"}, "cooling_other", "Choose “Other”"),
        ({"field_service": ["1", "4"]}, "field_service", "None"),
        ({"type": "9"}, "type", "valid choice"),
    ],
)
def test_an_error_stands_beside_its_field_and_keeps_what_was_typed(engineer, typed, field, message):
    response = submit(
        engineer, NEW, **{"manufacturer": "New Works", "serial": "7", "plant": "Typed with care", **typed}
    )
    assert response.status_code == 400
    assert message in response.context["form"].errors[field][0]
    assert b'value="Typed with care"' in response.content
    assert not Unit.objects.exists() and not Change.objects.exists() and not Organisation.objects.named("New Works")


def test_dates_are_in_order_at_the_coarser_precision(engineer):
    assert (
        submit(engineer, NEW, manufacturer="Acme", serial="7", in_service="1990-03-17", removed="03/1990").status_code
        == 302
    )


def test_a_double_submit_makes_one_record(engineer):
    data = filled(engineer.get(NEW)) | {"manufacturer": "Acme", "serial": "7", "in_service": "1990"}
    first, second = engineer.post(NEW, data), engineer.post(NEW, data)
    assert first.url == second.url == unit("7").get_absolute_url()
    assert (Installation.objects.count(), Change.objects.count()) == (1, 2)


def test_going_back_and_typing_another_unit_makes_another_record(engineer):
    data = filled(engineer.get(NEW)) | {"manufacturer": "Acme"}
    for serial in ("7", "8"):
        engineer.post(NEW, data | {"serial": serial})
    assert Unit.objects.count() == 2


def test_a_duplicate_is_refused_with_a_link(engineer):
    load("population", "North", [{"serial": "a-77"}])
    response = submit(engineer, NEW, manufacturer="acme", serial="A-77")
    assert response.status_code == 400
    assert unit("a-77").get_absolute_url() in response.context["form"].errors["serial"][0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "typed",
    [
        {"serial": "417"},
        {"manufacturer": "Acme Inc", "serial": "00417"},
        {"serial": "9", "station": "mill", "user_id": "T1"},
    ],
)
def test_a_likely_duplicate_is_pointed_out_and_can_be_confirmed(engineer, typed):
    load("population", "North", [{"serial": "00417", "station": "Mill", "user_id": "T1", "in_service": "1990"}])
    response = submit(engineer, NEW, **{"manufacturer": "Acme", **typed})
    assert unit("00417").get_absolute_url().encode() in response.content
    assert engineer.post(NEW, filled(response) | {"confirm": "anything"}).status_code == 200
    assert Unit.objects.count() == 1
    engineer.post(NEW, filled(response) | {"confirm": response.context["form"].warnings_digest})
    assert Unit.objects.count() == 2


def test_a_sister_unit_starts_from_the_nameplate_alone(engineer):
    submit(engineer, NEW, **EVERYTHING)
    submit(engineer, f"/units/{unit('00417').uid}/copy/", serial="00418")
    sister = unit("00418")
    assert (sister.mva, sister.factory_tests, sister.y_kv, sister.overloaded) == (
        (30, 40, 50, 56),
        (1, 3, 11),
        13.8,
        False,
    )
    assert not sister.installations.exists()


def test_an_admin_enters_a_unit_for_a_utility(signed_in, cast):
    admin = signed_in("admin")
    assert "utility" in submit(admin, NEW, manufacturer="Acme", serial="7").context["form"].errors
    submit(admin, NEW, manufacturer="Acme", serial="7", utility=cast.south.uid)
    assert unit("7").utility == cast.south


@pytest.mark.parametrize("typed", ["Ironbark Work", "Irnbark Works", "Ironbark Works Inc."])
def test_a_maker_spelled_nearly_like_a_known_one_is_questioned(signed_in, typed):
    load("population", "North", [{"manufacturer": "Ironbark Works", "serial": "1"}])
    assert "Did you mean “Ironbark Works”?" in words(submit(signed_in("engineer"), NEW, manufacturer=typed, serial="2"))
    assert submit(signed_in("rival"), NEW, manufacturer=typed, serial="2").status_code == 302
