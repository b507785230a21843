from failures.models import Failure
from population.models import Unit
from tabular.partial_date import PartialDate
from tests.population.extras import enter


def test_mend_a_wording_then_give_two_units_a_region_and_undo_it(cast, visit):
    for number in range(1, 7):
        failed = (Failure, {"failure_date": PartialDate(1995), "kept:reason": "Disparo"})
        nameplate = {"h_kv": 138.0, "own:Owner": "Grid", "kept:cooling": "ONAN/ONAF?"}
        enter(cast, f"T{number}", nameplate, {"station": "Mill Road"}, *[failed] * (number < 3))
    engineer = visit("engineer", 390)
    page = engineer.page

    page.goto(Unit.objects.get(serial="T1").get_absolute_url())
    engineer.audit()
    page.goto("/mend/")
    engineer.audit()
    engineer.follow("Mend “Disparo”")
    engineer.audit()
    engineer.fill({"(7) Reason for report": "(1) Failure with forced outage"})
    engineer.press("Preview")
    engineer.press("Change 2 rows")
    assert Failure.objects.filter(reason=1).count() == 2

    page.goto("/units/?own:Owner=grid")
    engineer.fill({"Tick Acme T2": True, "Tick Acme T5": True})
    engineer.audit()
    engineer.press("Edit the 2 ticked")
    engineer.fill({"Or a new own column": "Region"})
    engineer.press("Next")
    engineer.fill({"Region": "East"})
    engineer.press("Preview")
    engineer.audit()
    engineer.press("Change 2 rows")
    engineer.audit()
    assert {each.serial for each in Unit.objects.all() if each.own.get("Region") == "East"} == {"T2", "T5"}
    engineer.press("Undo")
    assert all(each.own == {"Owner": "Grid"} for each in Unit.objects.all())
