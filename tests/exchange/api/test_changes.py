"""A program that follows the changes ends up with what the lists give, and learns nothing more."""

import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event

import pytest
from django.db import connection, connections, transaction

from exchange.api.viewsets import VIEWSETS
from exchange.importing.undo import undo
from exchange.models import Import
from participants.models import Change, Organisation
from population.manufacturer_merge import merge
from population.models import Unit
from population.transfers import approve
from tests.support import command, load, submit, unit


class Copy:
    """Keeps a copy as the manual says."""

    def __init__(self, api, **query):
        self.api, self.query, self.records = api, query, {}

    def pull(self):
        news, more = [], True
        while more:
            page = self.api.get("changes", **self.query).json()
            news, more, self.query["cursor"] = news + page["results"], page["more"], page["cursor"]
        for each in news:
            self.records[each["id"]] = each["record"]
            if each["record"] is None:
                self.records = {key: r for key, r in self.records.items() if r and r.get("unit") != each["id"]}
        return news

    def kinds(self):
        return [(each["kind"], each["record"] is not None) for each in self.pull()]

    def check(self):
        self.pull()
        live = {key: r for key, r in self.records.items() if not r["withdrawn"]}
        copied = {key: (r["version"], r.get("serial")) for key, r in live.items() if r.get("unit", key) in live}
        listed = (r for path in VIEWSETS for r in self.api.get(path, page_size=500).json()["results"])
        assert copied == {r["id"]: (r["version"], r.get("serial")) for r in listed}


def following(api, **query):
    copy = Copy(api, **query)
    copy.pull()
    return copy


def test_everything_comes_first_and_then_only_what_changed(api, stored):
    copy = Copy(api, page_size=1)
    assert {each["kind"]: each["id"] for each in copy.pull()} == stored
    assert copy.records[stored["failures"]] == api.get(f"failures/{stored['failures']}").json()
    cursor = copy.query["cursor"]
    assert (copy.pull(), copy.query["cursor"]) == ([], cursor)
    api.patch(f"installations/{stored['installations']}", version=1, station="Moved")
    assert [(each["kind"], each["record"]["station"]) for each in copy.pull()] == [("installations", "Moved")]
    api.post(f"failures/{stored['failures']}/withdraw", version=1)
    assert [(each["kind"], each["record"]["withdrawn"]) for each in copy.pull()] == [("failures", True)]


@pytest.mark.parametrize("name", ["engineer", "maker"])
def test_an_undone_import_takes_its_records_away(api_as, cast, name):
    load("population", "North", [{"serial": "7", "in_service": "1990"}])
    copy = following(api_as(name))
    undo(Import.objects.get(), cast.engineer)
    assert copy.kinds() == [("units", False), ("installations", False)] and not copy.records
    assert Copy(api_as(name)).pull() == []


def test_nothing_of_anothers_moves_a_feed_or_its_cursor(api_as, api, stored):
    load("population", "South", [{"serial": "sold", "in_service": "1980", "removed": "1981"}])
    copies = [following(api_as(name)) for name in ("rival", "maker", "other_maker")]
    assert "SECRET" not in str([each.records for each in copies])
    cursors = [each.query["cursor"] for each in copies]
    api.add("assessments", unit=stored["units"], assessed="2001", condition="red")
    api.add("units", manufacturer="Coil", serial="1")
    pending = api.add("units", manufacturer="Acme", serial="sold", installation={"in_service": "1985"})
    api.post(f"units/{pending['id']}/withdraw", version=1)
    assert [(each.pull(), each.query["cursor"]) for each in copies] == [([], cursor) for cursor in cursors]


def test_a_maker_hears_only_of_the_loss_of_what_it_could_see(api_as, api, stored):
    acme, bolt = following(api_as("maker")), following(api_as("other_maker"))
    api.post(f"failures/{stored['failures']}/withdraw", version=1)
    assert acme.kinds() == [("failures", False)]
    api.patch(f"units/{stored['units']}", version=1, manufacturer="Bolt")
    api.add("failures", unit=stored["units"], failure_date="2001", reason=1)
    assert acme.kinds() == [("units", False), ("installations", False), ("deenergizations", False)]
    news = bolt.pull()
    assert len(news) == 4 and all(each["record"] for each in news) and stored["failures"] not in str(news)


def test_a_makers_answer_is_a_change_of_its_failure(api, stored, signed_in):
    for cause in (14, 1):
        copy = following(api)
        dispute = {"answer": "dispute", "causes": [cause], "comment": "No"}
        submit(signed_in("maker"), f"/failures/{stored['failures']}/answer/", **dispute)
        (news,) = copy.pull()
        assert (news["record"]["agreed_by"], news["record"]["manufacturer_causes"]) == ("manufacturer", [cause])


@pytest.mark.slow
def test_whole_records_stay_right_through_the_other_ways_of_writing(api_as, api, stored, cast, engineer):
    load("population", "South", [{"manufacturer": "Bolt", "serial": "sold", "in_service": "1960", "removed": "1961"}])
    api.add("units", manufacturer="Bolt", serial="sold", installation={"in_service": "1985"})
    copies = [following(api_as(name)) for name in ("viewer", "rival", "maker", "other_maker", "analyst")]
    failure, seen = f"failures/{stored['failures']}", []

    def edit_together():
        url, values = "/edits/new/units/?item=h_kv&heading=Region", {"h_kv": "345", "own:Region": "East"}
        accepted = engineer.post(url, values).context["outcome"].fingerprint
        seen.append(engineer.post(url, values | {"accepted": accepted}).url)

    for step in (
        edit_together,
        lambda: engineer.post(f"{seen[0]}undo/"),
        lambda: api.patch(failure, version=1, share_with_manufacturer=True),
        lambda: api.patch(failure, version=2, share_with_manufacturer=False),
        lambda: approve(cast.admin, Unit.objects.get(pending_transfer=True), None),
        lambda: merge(cast.admin, Organisation.objects.get(name="Bolt"), Organisation.objects.get(name="Acme")),
    ):
        before = str(copies[0].records)
        step()
        for copy in copies:
            if copy.api.get("changes", **copy.query).status_code == 410:
                assert copy is copies[3], "only the manufacturer that was merged away starts again"
                copy.query, copy.records = {}, {}
            copy.pull()
            assert copy.records == {r["id"]: r for path in VIEWSETS for r in copy.api.get(path).json()["results"]}
        assert str(copies[0].records) != before


def test_a_cursor_that_cannot_be_trusted_says_to_start_again(api_as, api, stored):
    own, maker = following(api), following(api_as("maker"))
    for reader, cursor in ((api, "x"), (api, "é"), (api, "A" * 54), (api_as("rival"), own.query["cursor"])):
        assert reader.get("changes", cursor=cursor).status_code == 410
    command("org", "set", "North", "--shares-details", "yes")
    assert maker.api.get("changes", **maker.query).status_code == 410
    assert "SECRET" in str(following(maker.api).records) and own.pull() == []
    # As after a restore, when the same id belongs to another entry.
    Change.objects.update(when="2001-01-01T00:00Z")
    assert "restored" in api.get("changes", **own.query).json()["detail"]


@pytest.mark.slow
def test_copies_stay_right_through_random_edits(api_as, api, cast):
    chance = random.Random(3)
    load("population", "South", [{"serial": "0", "in_service": "1960", "removed": "1961"}])
    load("population", "North", [{"serial": serial, "in_service": "1970"} for serial in "012"])
    copies = [Copy(api_as(name), page_size=size) for name, size in (("viewer", 3), ("maker", 2), ("other_maker", 50))]
    units = api.column("units", "id")
    paths = [f"units/{each}" for each in units]
    for step in range(40):
        path, action = chance.choice(paths), chance.choice(["withdraw", "restore", "restore", "maker", "maker", "add"])
        if step == 5:
            approve(cast.admin, Unit.objects.get(pending_transfer=True), None)
        if action == "add":
            added = api.post("failures", unit=chance.choice(units), failure_date=str(1970 + step % 50), reason=3).json()
            paths += [f"failures/{added['id']}"] if "id" in added else []
        elif step > 5:
            version = api.get(path).json()["version"]
            if action == "maker":
                api.patch(path, version=version, manufacturer=chance.choice(["Acme", "Bolt"]))
            else:
                api.post(f"{path}/{action}", version=version)
        if chance.random() < 0.3:
            chance.choice(copies).check()
    for each in copies:
        each.check()


def in_thread(pool, work):
    def run():
        try:
            work()
        finally:
            connections.close_all()

    return pool.submit(run)


@pytest.mark.django_db(transaction=True)
def test_a_change_that_commits_late_is_not_missed(api_as):
    slow, quick, copy = api_as("engineer"), api_as("manager"), following(api_as("viewer"))
    written, go_on = Event(), Event()

    def write_slowly():
        with transaction.atomic():
            slow.add("units", manufacturer="Acme", serial="slow")
            written.set()
            assert go_on.wait(60)

    with ThreadPoolExecutor(2) as pool:
        first = in_thread(pool, write_slowly)
        assert written.wait(60)
        second = in_thread(pool, lambda: quick.add("units", manufacturer="Acme", serial="quick"))
        try:
            if connection.vendor == "postgresql":
                # It has the higher id, and has committed. On SQLite it waits its turn.
                second.result(60)
                assert unit("quick")
            early = copy.pull()
        finally:
            go_on.set()
        first.result(), second.result()
    assert [each["record"]["serial"] for each in early + copy.pull()] == ["slow", "quick"]


@pytest.mark.django_db(transaction=True)
def test_nothing_is_missed_among_many_writers(api_as):
    copy = following(api_as("viewer"))

    def write(api, name):
        chance = random.Random(name)
        for n in range(8):
            with transaction.atomic():
                api.add("units", manufacturer="Acme", serial=f"{name}-{n}")
                Event().wait(chance.random() / 20)
                transaction.set_rollback(n == 3)

    with ThreadPoolExecutor(4) as pool:
        writers = [in_thread(pool, partial(write, api_as("engineer"), name)) for name in "abcd"]
        while not all(each.done() for each in writers):
            copy.pull()
        for each in writers:
            each.result()
    copy.check()
    assert len(copy.records) == 4 * 7
