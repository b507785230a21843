"""Commands behind a PgBouncer of the test's own, which gives each transaction another connection."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2
import pytest

from tests.support import lacking

SETTINGS = """
[databases]
pooled = host={to.hostname} port={to_port} dbname={name} user={to.username} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_round_robin = 1
log_connections = 0
log_disconnections = 0
"""


@pytest.fixture
def pooled_url(postgres_url):
    program = shutil.which("pgbouncer") or lacking("PgBouncer", "install it, and put it on PATH")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, to = free.getsockname()[1], urlsplit(postgres_url)
    password = f"password={to.password}" if to.password else ""
    # It refuses to run as root, and then could not read pytest's folders.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.NamedTemporaryFile("w", suffix=".ini") as file:
        file.write(SETTINGS.format(to=to, to_port=to.port or 5432, name=to.path[1:], password=password, port=port))
        file.flush()
        if user:
            shutil.chown(Path(file.name), user)
        with subprocess.Popen([program, file.name], stderr=subprocess.PIPE, text=True, user=user) as bouncer:
            try:
                assert any("process up" in line for line in bouncer.stderr)
                url = f"postgres://{to.username}@127.0.0.1:{port}/pooled"
                with ExitStack() as opened:
                    # Three transactions at once leave three connections for it to take turns with.
                    for _ in range(3):
                        opened.enter_context(closing(client := psycopg2.connect(url))).cursor().execute("SELECT 1")
                        opened.callback(client.rollback)
                yield url
            finally:
                bouncer.kill()


def test_upgrade_load_export_and_backup(product, pooled_url, postgres_url, tmp_path):
    product.env["DATABASE_URL"] = pooled_url
    product.run("org", "add", "East", "--kind", "utility")
    with closing(psycopg2.connect(postgres_url)) as direct, direct.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_locks JOIN pg_database ON database = oid "
            "WHERE locktype = 'advisory' AND datname = current_database()"
        )
        assert cursor.fetchall() == []
    rows = (f"Acme,{letter}{number},1990\n" for letter in "AB" for number in range(125))
    (register := tmp_path / "register.csv").write_text("manufacturer,serial,in_service\n" + "".join(rows))
    product.run("load", "population", register, "--org", "East")
    # The planner knows of the new rows at once, and does not wait for autovacuum.
    with closing(psycopg2.connect(postgres_url)) as direct, direct.cursor() as cursor:
        cursor.execute("SELECT reltuples FROM pg_class WHERE relname IN ('population_unit', 'population_stretch')")
        assert cursor.fetchall() == [(250,), (250,)]
    exported = product.run("export", "population", "--org", "East").stdout
    assert "A1" in exported and "B2" in exported
    assert "Backed up 250 units" in product.run("backup", tmp_path / "all.zip").stdout
