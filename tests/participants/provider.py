"""An OpenID Connect provider on loopback, which vouches for whoever `subject` names."""

import base64
import hashlib
import json
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt

from c57117.settings.accounts import oidc_providers


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        if url.path == "/authorize":
            server.asked = dict(parse_qsl(url.query))
            back = urlencode({"code": "granted", "state": server.asked["state"]})
            return self.answer(302, {}, Location=f"{server.asked['redirect_uri']}?{back}")
        ends = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "jwks_uri": "/keys", "issuer": ""}
        self.answer(200, {name: server.url + path for name, path in ends.items()})

    def do_POST(self):
        given, server = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode())), self.server
        proof = base64.urlsafe_b64encode(hashlib.sha256(given["code_verifier"].encode()).digest()).decode().rstrip("=")
        if server.auth_method == "client_secret_basic":
            known = self.headers["Authorization"] == "Basic cG9vbDpodXNo" and "client_secret" not in given
        else:
            known = given.get("client_secret") == "hush"
        if not known or (given["code"], proof) != ("granted", server.asked["code_challenge"]):
            return self.answer(400, {"error": "invalid_grant"})
        now = int(time.time())
        claims = {"iss": server.url, "aud": "pool", "sub": server.subject, "iat": now, "exp": now + 60} | server.claims
        self.answer(200, {"access_token": "opaque", "id_token": jwt.encode(claims, "k" * 32)})

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass


@contextmanager
def mock_provider(settings, auth_method=""):
    """Start it, and configure the product as its environment variables would."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.subject, server.claims = f"http://127.0.0.1:{server.server_port}", "42", {}
        server.auth_method, settings.OIDC_NAME = auth_method, "Grid ID"
        settings.SOCIALACCOUNT_PROVIDERS = oidc_providers(
            settings.OIDC_PROVIDER, server.url, "pool", "hush", auth_method
        )
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
