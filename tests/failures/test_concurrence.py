import pytest

from failures.models import Concurrence, Failure
from tests.support import filled, load, report, submit, words

DISPUTE = {"answer": "dispute", "causes": ["14"], "comment": "Through faults"}


def item_16():
    return Failure.objects.get().agreed


@pytest.fixture
def answer(failure, engineer):
    """The maker's page for answering, after North has invited it."""
    submit(engineer, f"/failures/{failure.uid}/invite/", invitation="Please look")
    return f"/concurrences/{Concurrence.objects.get().uid}/answer/"


def decide(client, decision):
    concurrence = Concurrence.objects.get()
    return client.post(f"/concurrences/{concurrence.uid}/{decision}/", {"version": concurrence.version})


def test_the_maker_agrees(answer, signed_in):
    maker = signed_in("maker")
    assert item_16() is None and "1 failure needs your view" in words(maker.get("/"))
    assert "Please look" in words(maker.get(answer))
    submit(maker, answer, answer="agree")
    assert item_16() == 1 and "Waiting for you" not in words(maker.get("/"))


def test_the_maker_disputes_and_the_utility_keeps_its_causes(answer, signed_in, engineer, failure):
    assert "To dispute, say why" in words(submit(signed_in("maker"), answer, **DISPUTE | {"comment": ""}))
    submit(signed_in("maker"), answer, **DISPUTE)
    assert (item_16(), Failure.objects.get().causes) == (2, (4,))
    assert "1 failure has its causes disputed" in words(engineer.get("/"))
    assert "Excessive short circuit duty" in words(engineer.get(failure.get_absolute_url()))
    assert decide(engineer, "cancel").status_code == 400
    decide(engineer, "keep")
    assert item_16() == 2 and "Waiting for you" not in words(engineer.get("/"))


def test_adopting_the_makers_causes_asks_it_again(answer, signed_in, engineer):
    submit(signed_in("maker"), answer, **DISPUTE)
    decide(engineer, "adopt")
    assert (item_16(), Failure.objects.get().causes, Concurrence.objects.get().waiting) == (None, (14,), True)
    submit(signed_in("maker"), answer, answer="agree")
    assert item_16() == 1


def test_a_change_of_causes_reopens_the_question_by_page_or_by_file(answer, signed_in, engineer, failure):
    edit, row = f"/failures/{failure.uid}/edit/", {"serial": "7", "failure_date": "1995-01", "reason": 1}
    submit(signed_in("maker"), answer, answer="agree")
    submit(engineer, edit, details="More words")
    assert item_16() == 1
    submit(engineer, edit, causes=["4", "18"])
    assert item_16() is None
    submit(signed_in("maker"), answer, answer="agree")
    load("failures", "North", [row | {"causes": 3}])
    assert item_16() is None and Concurrence.objects.get().waiting


def test_item_16_cannot_contradict_the_maker(answer, signed_in, engineer, failure):
    submit(signed_in("maker"), answer, **DISPUTE)
    assert submit(engineer, f"/failures/{failure.uid}/edit/", agreed="1").status_code == 400
    assert (
        "follows the manufacturer"
        in load("failures", "North", [{"serial": "7", "failure_date": "1995", "agreed": "yes"}])[1]
    )
    assert submit(engineer, f"/failures/{failure.uid}/edit/").status_code == 302
    assert item_16() == 2


def test_an_answer_to_causes_that_have_since_changed_is_refused(answer, signed_in, engineer, failure):
    maker = signed_in("maker")
    page = filled(maker.get(answer))
    submit(engineer, f"/failures/{failure.uid}/edit/", causes=["1"])
    response = maker.post(answer, page | {"answer": "agree", "comment": "Fair"})
    assert (response.status_code, item_16(), filled(response)["comment"]) == (409, None, "Fair")
    assert "Electrical design" in words(response).partition("Your view")[0]


def test_one_invitation_at_a_time_and_it_can_be_cancelled(answer, engineer, signed_in, failure):
    assert "invited already" in words(submit(engineer, f"/failures/{failure.uid}/invite/"))
    decide(engineer, "cancel")
    assert signed_in("maker").get(answer).status_code == 404
    assert submit(engineer, f"/failures/{failure.uid}/edit/", agreed="3").status_code == 302


def test_a_corrected_maker_does_not_inherit_the_others_words(answer, signed_in, engineer, failure):
    submit(signed_in("maker"), answer, **DISPUTE)
    submit(engineer, f"/units/{failure.unit.uid}/edit/", manufacturer="Bolt")
    assert item_16() is None
    assert "Through faults" not in words(signed_in("other_maker").get(failure.get_absolute_url()))
    assert signed_in("maker").get(answer).status_code == 404


def test_a_maker_with_no_account_cannot_be_invited(failure, engineer, cast):
    cast.maker.is_active = False
    cast.maker.save()
    response = submit(engineer, f"/failures/{failure.uid}/invite/")
    assert response.status_code == 400 and "has no account here" in words(response)


def test_each_side_is_told_by_mail(mail, answer, signed_in):
    assert [letter.to for letter in mail] == [["maker@example.org"]]
    assert "https://pool.example/failures/" in mail[0].body and "Mill" not in mail[0].body
    submit(signed_in("maker"), answer, **DISPUTE)
    assert [letter.to for letter in mail[1:]] == [["engineer@example.org"], ["manager@example.org"]]


def test_the_report_gives_the_shares_consulted_and_agreeing(answer):
    answers = ["yes", "yes", "yes", "no", "3", "3", ""]
    load(
        "failures",
        "North",
        [{"serial": "7", "failure_date": 2000 + n, "reason": 1 + n % 3, "agreed": a} for n, a in enumerate(answers)],
    )
    result = report("concurrence")
    assert result["rows"] == [result["total"] | {"group": "Acme"}]
    assert result["total"] == {
        "group": "All", "failures": 8, "agreed": 0, "disputed": 0, "stated_agreed": 3, "stated_not_agreed": 1,
        "not_consulted": 2, "waiting": 1, "not_stated": 1,
        "share_consulted": 5 / 8, "share_agreeing": None, "share_stated_agreeing": 3 / 4,
    }  # fmt: skip


def test_clearing_the_causes_cancels_the_invitation(answer, engineer, failure):
    submit(engineer, f"/failures/{failure.uid}/edit/", causes=[])
    assert Concurrence.objects.get().withdrawn
