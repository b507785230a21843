from tests.support import command, load, words


def test_a_return_shows_its_year_before_it_is_confirmed(pool, signed_in, cast):
    load("failures", "North", [{"serial": "big", "failure_date": "1995-03", "reason": 2}])
    load("population", "North", [{"serial": "undated", "h_kv": 230}])
    manager, url = signed_in("manager"), f"/returns/{cast.north.uid}/"
    shown = manager.get(url).context["summary"].last
    page = manager.post(url, {"through": "1995", "shown": shown})
    assert "Not confirmed yet" in words(page) and cast.north.returns.count() == 1
    summary = page.context["summary"]
    assert [each.text for each in summary.figures[:4]] == ["10", "10.0", "2", "1"]
    assert [manager.get(each.url).context["failure_count"] for each in summary.figures[2:4]] == [2, 1]
    assert any(each.check.missing and each.check.title in words(page) for each in summary.findings)
    manager.post(url, {"through": "1995", "shown": summary.last})
    assert str(cast.north.returns.first().through) == "1995-12"


def test_the_command_shows_the_twelve_months_and_confirms_nothing(pool, cast):
    out = command("returns", "show", "North", "--through", "1997-06")[0]
    assert "North, 1996-07 to 1997-06\n10 transformers counted\n10.0 service years\n1 forced outage\n" in out
    assert cast.north.returns.count() == 1
