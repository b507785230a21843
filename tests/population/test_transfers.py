import pytest

from exchange.importing.undo import undo
from exchange.models import Import
from population.ledger_sync import ledger_models, rebuild_ledger
from population.models import Installation
from tests.support import command, left_out, load, report, submit, unit, words


@pytest.fixture
def bought(failure, cast):
    """South says that it has had North's Acme 7 since 2001."""
    load("population", "South", [{"serial": "7", "station": "Quarry", "in_service": "2001-01"}])
    return unit("7", utility=cast.south)


def settle(client, bought, decision="approve", left="2000-01"):
    return client.post(f"/transfers/{bought.uid}/", {"decision": decision, "left": left})


def total(*args):
    found = report("example1", "--to", "2010", *args)["total"]
    return found["units"], found["service_years"], found["failures"]


def test_each_owner_keeps_its_own_years_and_the_pool_counts_one_transformer(bought, signed_in):
    admin = signed_in("admin")
    assert "1 transfer to settle" in words(admin.get("/"))
    assert settle(admin, bought).status_code == 302
    assert (total("--as", "viewer"), total("--as", "rival"), total()) == ((1, 10, 1), (1, 10, 0), (1, 20, 1))
    page = words(signed_in("rival").get(bought.get_absolute_url()))
    assert "Section I transferred by admin" in page
    assert not any(secret in page for secret in ("North", "Mill", "1990", "1995"))
    assert "South" not in words(signed_in("viewer").get(unit("7", transferred=True).get_absolute_url()))


def test_age_and_untanking_carry_over_and_follow_later_corrections(bought, signed_in):
    settle(signed_in("admin"), bought)
    assert total("--as", "rival", "--max-age", 15) == (1, 4, 0)
    load("failures", "North", [{"serial": "7", "failure_date": "1995-01", "reason": 1, "untanked": "yes"}])
    assert left_out(report("example1", "--to", "2010", "--as", "rival"))["untanked"] == (1, 10, 0)

    def ledger():
        return [sorted(str(row[1:]) for row in model.objects.values_list()) for model in ledger_models()]

    kept = ledger()
    rebuild_ledger()
    assert ledger() == kept


@pytest.mark.parametrize(
    ("left", "message"), [("", "Say when it left"), ("2005", "overlaps"), ("1980", "before the in-service")]
)
def test_the_two_owners_service_cannot_overlap(bought, signed_in, left, message):
    response = settle(signed_in("admin"), bought, left=left)
    assert response.status_code == 400 and message in words(response)
    assert total() == (1, 21, 1)


def test_nor_can_it_be_made_to_afterwards(bought, signed_in):
    settle(signed_in("admin"), bought)
    response = submit(
        signed_in("rival"), f"/installations/{Installation.objects.get(station='Quarry').uid}/edit/", in_service="1999"
    )
    assert "service under another owner" in words(response) and "2000" not in words(response)


def test_a_unit_can_be_sold_again(bought, signed_in):
    settle(signed_in("admin"), bought)
    command("org", "add", "East", "--kind", "utility")
    load("population", "East", [{"serial": "7", "in_service": "2006-01"}])
    settle(signed_in("admin"), unit("7", utility__name="East"), left="2005-01")
    assert (total(), total("--org", "East", "--max-age", 17)) == ((1, 19, 1), (1, 1, 0))


def test_a_transfer_that_is_not_approved_is_withdrawn(bought, signed_in):
    settle(signed_in("admin"), bought, "reject")
    bought.refresh_from_db()
    assert bought.withdrawn and total() == (1, 21, 1)
    assert settle(signed_in("admin"), bought).status_code == 404


def test_a_former_owner_may_enter_its_history_second(failure, signed_in, cast):
    load("population", "South", [{"serial": "7", "in_service": "1980-01", "removed": "1989-01"}])
    assert "1 unit does not count until" in words(signed_in("rival").get("/"))
    assert settle(signed_in("admin"), unit("7", utility=cast.south), left="").status_code == 302
    assert (total(), total("--as", "viewer", "--max-age", 15)) == ((1, 30, 1), (1, 5, 0))
    assert unit("7", transferred=True).utility == cast.south


def test_a_removal_that_would_strand_the_sellers_failure_is_refused(bought, signed_in):
    response = settle(signed_in("admin"), bought, left="1994-01")
    assert response.status_code == 400 and "no installation that covers 1995-01" in words(response)


def test_an_owner_cannot_rename_a_transferred_unit(bought, signed_in):
    settle(signed_in("admin"), bought)
    assert "Only an admin" in words(submit(signed_in("rival"), f"/units/{bought.uid}/edit/", serial="8"))


def test_an_undone_load_leaves_its_transfers_for_the_admin_to_see(failure, signed_in, cast):
    load("population", "South", [{"serial": serial, "in_service": "2001"} for serial in ("6", "7", "8")])
    assert "taken back" not in words(signed_in("admin").get("/transfers/"))
    undo(Import.objects.get(utility=cast.south), cast.rival)
    page = words(signed_in("admin").get("/transfers/"))
    assert all(text in page for text in ("No transfer is waiting", "South: 1", "Acme 7", "Import undone"))
    assert "Acme 6" not in page


def test_so_does_a_withdrawn_entry(bought, signed_in):
    settle(signed_in("admin"), bought, "reject")
    assert [(each.name, each.withdrawn) for each in signed_in("admin").get("/transfers/").context["page"]] == [
        ("Acme 7", True)
    ]


def test_so_does_each_serial_that_is_tried_by_editing_one_unit(bought, signed_in):
    load("population", "North", [{"serial": "other"}])
    for serial in ("other", "free"):
        submit(signed_in("rival"), f"/units/{bought.uid}/edit/", serial=serial)
    page = signed_in("admin").get("/transfers/")
    assert [each.name for each in page.context["page"]] == ["Acme other", "Acme 7"]
    assert "Maker or serial changed" in words(page)


def test_an_approved_transfer_is_not_listed_as_taken_back(bought, signed_in):
    settle(signed_in("admin"), bought)
    assert "taken back" not in words(signed_in("admin").get("/transfers/"))
