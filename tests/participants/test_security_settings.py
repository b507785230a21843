import re
import socket
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest
from csp.middleware import CSPMiddleware
from django.http import HttpResponse

URL = "https://pool.example.org"
OIDC = {"OIDC_ISSUER": "https://id.example.org", "OIDC_CLIENT_ID": "pool", "OIDC_CLIENT_SECRET": "hush"}


def configure(product, **variables):
    product.env |= {f"C57117_{name}": value for name, value in variables.items()}


@contextmanager
def serving(product):
    """A function that asks a real server for its sign-in page or, given a username, fails to sign in."""
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]

    def request(username=None, **forwarded):
        headers = {f"X-Forwarded-{name}": value for name, value in forwarded.items()}
        headers |= {"Host": "pool.example.org", "Origin": product.env["C57117_URL"], "Cookie": f"csrftoken={'t' * 32}"}
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        body = username and urlencode({"login": username, "password": "wrong", "csrfmiddlewaretoken": "t" * 32})
        with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
            connection.request("POST" if body else "GET", "/accounts/login/", body, headers)
            return connection.getresponse()

    line = product.line("serve", "--port", port)
    with subprocess.Popen(line, env=product.env, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            assert any("Serving at" in printed for printed in server.stdout)
            yield request
        finally:
            server.terminate()


def test_pages_allow_nothing_inline_or_foreign(cast, client):
    policy = client.get("/accounts/login/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy and not re.search(r"unsafe|http|\*", policy)


def test_a_view_keeps_its_own_policy(rf):
    middleware = CSPMiddleware(lambda _: HttpResponse(headers={"Content-Security-Policy": "sandbox"}))
    assert middleware(rf.get("/"))["Content-Security-Policy"] == "sandbox"


def test_the_deployment_check_is_clean(product):
    configure(product, URL=URL, SMTP_URL="smtp://pool:hush@mail.example.org", **OIDC)
    assert "no issues (0 silenced)" in product.run("check", "--deploy", "--fail-level", "WARNING").stdout


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"SMTP_URL": "smtp://mail.example.org"}, "needs C57117_URL"),
        ({"SMTP_URL": "mail.example.org", "URL": URL}, "must start with smtp://"),
        ({"OIDC_ISSUER": "https://id.example.org"}, "needs C57117_OIDC_CLIENT_ID"),
        (OIDC | {"OIDC_ISSUER": "http://id.example.org"}, "must start with https://"),
        ({"PROXY": "*"}, "IP address"),
    ],
)
def test_a_faulty_setting_stops_the_start(product, variables, message):
    configure(product, **variables)
    assert message in product.run("check", status=1).stderr


def test_the_demo_ignores_all_of_them(product):
    configure(product, DEMO="1", URL=URL, SMTP_URL="smtp://mail.example.org", PROXY="127.0.0.1", **OIDC)
    script = "from django.conf import settings as s; print(any([s.SENDS_MAIL, s.HTTPS, s.PROXY, s.OIDC_NAME]))"
    assert product.run("shell", "-v0", "-c", script).stdout == "False\n"


def test_behind_the_proxy_two_servers_share_one_count_for_each_visitor(installed):
    configure(installed, URL=URL)
    with serving(installed) as one, serving(installed) as two:
        assert one().headers["Location"] == f"{URL}/accounts/login/"
        headers = one("nobody", Proto="https", For="192.0.2.9").headers
        assert "Secure" in headers["Set-Cookie"] and "max-age" in headers["Strict-Transport-Security"]
        # The proxy adds the last address. Those before it are whatever the visitor sent.
        tries = [(one, two)[n % 2](f"user{n}", Proto="https", For=f"203.0.113.{n}, 192.0.2.1") for n in range(11)]
        assert [each.status for each in tries] == [400] * 10 + [429]
        assert two("user", Proto="https", For="192.0.2.2").status == 400


def test_without_a_proxy_forwarding_headers_count_for_nothing(installed):
    configure(installed, URL="http://pool.example.org")
    with serving(installed) as server:
        assert [server(f"user{n}", For=f"192.0.2.{n}").status for n in range(11)] == [400] * 10 + [429]
