"""What an owner's text and files reach a manufacturer, and what its own files reach."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from exchange.models import Token
from failures.models import Attachment, Failure
from population.models import Proposal, Unit
from tests.access.test_every_route import contents
from tests.support import command, filled, load, submit, unit, words

BOXES = [item for item in Unit.layout if item.specifies]


def attach(client, failure, name):
    client.post(f"/failures/{failure.uid}/attach/", {"files": SimpleUploadedFile(name, b"content")})
    return Attachment.objects.latest("pk")


def reader(signed_in, cast, name):
    client, headers = signed_in(name), {"Authorization": f"Bearer {Token.issue(getattr(cast, name), 'Test')}"}
    return lambda url: contents(client.get(url, headers=headers))


@pytest.mark.slow
def test_one_shared_failure_shows_its_details_everywhere_and_nothing_else_does(cast, engineer, signed_in):
    load("population", "North", [{"serial": "7", "station": "zzplace", "user_id": "zzid", "in_service": "1990"}])
    for year, word in ((1995, "zzopen"), (1996, "zzshut")):
        texts = {"reference": f"{word}1", "details": f"{word}2", "causes": 24, "causes_other": f"{word}3"}
        load("failures", "North", [{"serial": "7", "failure_date": year, "reason": 1, **texts}])
    shared, other = Failure.objects.order_by("failure_date")
    files = [attach(engineer, shared, "zzopen4"), attach(engineer, other, "zzshut4")]
    submit(engineer, f"/failures/{shared.uid}/edit/", share_with_manufacturer="on")
    read, maker = reader(signed_in, cast, "maker"), signed_in("maker")
    pages = [(f"/failures/{each.uid}/", f"/failures/{each.uid}/form2.pdf") for each in (shared, other)]
    for urls in (*zip(*pages, strict=True), ["/export/failures.csv"], ["/api/v1/failures/"]):
        seen = " ".join(map(read, urls))
        assert all(f"zzopen{n}" in seen for n in (1, 2, 3)), urls
        assert not any(word in seen for word in ("zzshut", "zzplace", "zzid")), urls
    found = {word: maker.get("/failures/", {"q": word}) for word in ("zzopen", "zzshut", "zzplace")}
    assert [each.context["table"].paginator.count for each in found.values()] == [1, 0, 0]
    assert [maker.get(f"/attachments/{each.uid}/").status_code for each in files] == [200, 404]
    assert signed_in("other_maker").get(f"/attachments/{files[0].uid}/").status_code == 404
    load("failures", "North", [{"serial": "7", "failure_date": 1995, "reason": 1, "share_with_manufacturer": "no"}])
    assert "zzopen" not in read(shared.get_absolute_url())


def test_a_makers_report_is_its_own_to_withdraw_and_reaches_no_other_maker(failure, engineer, signed_in):
    maker, owners = signed_in("maker"), attach(engineer, failure, "teardown.pdf")
    url = f"/attachments/{attach(maker, failure, 'teardown.pdf').uid}/"
    assert str(owners.uid) not in url and maker.get(url).getvalue() == engineer.get(url).getvalue() == b"content"
    assert "from Acme" in words(engineer.get(failure.get_absolute_url()))
    assert engineer.post(f"{url}withdraw/", {"version": 1}).status_code == 403
    assert maker.post(f"{url}withdraw/", {"version": 1}).status_code == 302
    assert maker.post(f"{url}restore/", {"version": 2}).status_code == 302
    command("org", "set", "North", "--shares-details", "yes")
    assert maker.post(f"/attachments/{owners.uid}/withdraw/", {"version": 1}).status_code == 403
    submit(engineer, f"/units/{failure.unit.uid}/edit/", manufacturer="Bolt")
    bolt = signed_in("other_maker")
    assert (bolt.get(f"/attachments/{owners.uid}/").status_code, bolt.get(url).status_code) == (200, 404)


@pytest.fixture
def boxed(cast):
    chosen = {box.specifies.name: int(box.specifies.other) for box in BOXES}
    load("population", "North", [{"serial": "7", **chosen, **{box.name: "zzbox" for box in BOXES}}])
    return unit("7")


@pytest.mark.slow
def test_the_boxes_of_section_one_reach_a_maker_only_when_shared(boxed, cast, signed_in):
    read, page = reader(signed_in, cast, "maker"), boxed.get_absolute_url()
    urls = [page, f"{page}propose/", f"{page}form1.pdf", "/export/population.csv", "/api/v1/units/"]
    assert [url for url in urls if "zzbox" in read(url)] == []
    command("org", "set", "North", "--shares-details", "yes")
    assert [url for url in urls if "zzbox" in read(url)] == urls


def test_a_proposal_neither_shows_nor_empties_a_hidden_box(boxed, signed_in, engineer):
    maker = signed_in("maker")
    submit(maker, f"/units/{boxed.uid}/propose/", plant="Graz", cooling_other="ODWF", medium="1")
    proposal = Proposal.objects.get()
    assert "zzbox" not in words(maker.get(proposal.get_absolute_url()))
    accept = f"{proposal.get_absolute_url()}accept/"
    assert engineer.post(accept, filled(engineer.get(accept))).status_code == 302
    after = unit("7")
    assert (after.plant, after.ltc_type_other, after.cooling_other, after.medium_other) == ("Graz", "zzbox", "ODWF", "")
