from failures.models import Concurrence
from participants.models import Organisation, User
from population.models import Unit
from tests.support import groups, load, report, submit, unit, words


def merge(admin, duplicate, kept):
    return admin.post(f"/makers/{duplicate.uid}/", {"action": "merge", "into": kept.uid, "sure": "on"})


def test_an_alias_means_its_maker_in_forms_and_files(signed_in, cast, failure):
    admin, url = signed_in("admin"), f"/makers/{cast.acme.uid}/"
    admin.post(url, {"action": "alias", "name": "A.C.M.E. Electric"})
    assert "nothing changed" in load("population", "North", [{"manufacturer": "acme electric", "serial": "7"}])[0]
    submit(signed_in("engineer"), "/units/new/", manufacturer="Acme Electric", serial="8")
    assert unit("8").manufacturer == cast.acme
    assert "already means Bolt" in words(admin.post(url, {"action": "alias", "name": "bolt"}))
    admin.post(url, {"remove": cast.acme.aliases.get().uid})
    assert not cast.acme.aliases.exists()


def test_a_renamed_maker_still_answers_to_its_old_name(cast, failure):
    cast.acme.name = "Zenith"
    cast.acme.save()
    assert "nothing changed" in load("population", "North", [{"serial": "7"}])[0]


def test_a_merge_moves_units_accounts_and_invitations(signed_in, cast, failure, engineer):
    submit(engineer, f"/failures/{failure.uid}/invite/")
    load("population", "North", [{"manufacturer": "Bolt", "serial": "8", "in_service": "1990"}])
    assert merge(signed_in("admin"), cast.acme, cast.bolt).status_code == 302
    assert {name: row["units"] for name, row in groups(report("rates", "--by", "manufacturer")).items()} == {"Bolt": 2}
    assert User.objects.get(username="maker").organisation == Concurrence.objects.current().get().maker == cast.bolt
    assert "from a merge of manufacturers" in words(engineer.get(failure.unit.get_absolute_url()))
    assert "nothing changed" in load("population", "North", [{"serial": "7"}])[0]


def test_a_merge_that_would_double_a_unit_changes_nothing(signed_in, cast, failure):
    load("population", "North", [{"manufacturer": "Bolt", "serial": "7"}])
    response = merge(signed_in("admin"), cast.acme, cast.bolt)
    assert response.status_code == 400 and "7 at North" in words(response)
    assert User.objects.get(username="maker").organisation == Organisation.objects.named("Acme").get() == cast.acme


def test_a_serial_that_two_utilities_then_share_becomes_a_pending_transfer(signed_in, cast, failure):
    load("population", "South", [{"manufacturer": "Bolt", "serial": "7"}])
    merge(signed_in("admin"), cast.bolt, cast.acme)
    assert Unit.objects.awaiting_transfer().get().utility == cast.south
