"""Runs the client that the manual prints."""

import re
import urllib.request

from exchange.models import Token
from population.models import Unit
from tests.support import ROOT, submit, unit


def test_the_manuals_client_syncs_a_register(live_server, cast, engineer, tmp_path, monkeypatch):
    (source,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.DOTALL)
    monkeypatch.setenv("SERVER", live_server.url)
    monkeypatch.setenv("TOKEN", Token.issue(cast.engineer, "Register"))
    monkeypatch.chdir(tmp_path)
    requests, opener = [], urllib.request.build_opener(urllib.request.ProxyHandler({}))
    monkeypatch.setattr(urllib.request, "urlopen", lambda request: requests.append(request) or opener.open(request))
    client = {}
    exec(source, client)
    register = [
        {
            "manufacturer": "Acme",
            "serial": f"S{n}",
            "h_kv": 138,
            "installation": {"in_service": "1990", "user_id": f"T{n}"},
        }
        for n in range(1000)
    ]

    def run():
        requests.clear()
        return client["sync"](register), [each.get_method() for each in requests]

    news, methods = run()
    assert (len(news), methods, Unit.objects.count()) == (2000, ["POST", "GET", "GET"], 1000)
    assert run() == ([], ["GET"])
    submit(engineer, f"/units/{unit('S417').uid}/edit/", plant="Graz")
    (changed,), methods = run()
    assert (changed["record"]["serial"], changed["record"]["plant"], methods) == ("S417", "Graz", ["GET"])
