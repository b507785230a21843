"""Two processes on one PostgreSQL database. Each holds the ledger in its own memory."""

import json
import subprocess
from contextlib import closing, contextmanager

import psycopg2
import pytest

from tests.conftest import postgres_database

# It evaluates each line that it is sent, and answers with a line.
OBEY = """
import json, sys
from django.db import connection, transaction
from django.test.utils import setup_test_environment
from participants.models import Revision, User
from tests.cast import client_of, create_cast
from tests.support import command, load, report, submit
setup_test_environment()
names = dict(globals(), **locals())
# A save that waits for the other process fails, and does not hang.
connection.cursor().execute("SET lock_timeout = '3s'")
for line in sys.stdin:
    print(json.dumps(eval(line, names), default=str), flush=True)
"""
QUALITY = "These figures may mislead"


class Server:
    def __init__(self, process):
        self.process = process

    def do(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline() or pytest.fail(f"The process stopped at {expression}"))

    def begin(self):
        self.do("(unfinished := transaction.atomic()).__enter__()")

    def commit(self):
        self.do("unfinished.__exit__(None, None, None)")

    def roll_back(self):
        self.do("transaction.set_rollback(True)")
        self.commit()

    def add_units(self, utility, serials, in_service="2000"):
        rows = [{"serial": serial, "in_service": in_service, "h_kv": 230} for serial in serials]
        self.do(f"load('population', {utility!r}, {rows!r})")

    def add_failure(self, utility, serial):
        self.do(f"load('failures', {utility!r}, [{{'serial': {serial!r}, 'failure_date': 2005, 'reason': 1}}])")

    def sees(self, *options):
        """The units, years and failures of 2000 to 2009, and whether they come with the warning on quality."""
        document = self.do(f"report('example1', '--from', 2000, '--to', 2009, *{options!r})")
        total = document["total"]
        return total["units"], total["service_years"], total["failures"], QUALITY in json.dumps(document)

    def marks(self):
        return self.do("Revision.objects.filter(utility__name='North').count()")


@contextmanager
def started(product):
    line = product.line("shell", "--no-imports", "-c", OBEY)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(line, env=product.env, encoding="utf-8", **pipes) as process:
        yield Server(process)


@pytest.fixture
def servers(product, postgres_template):
    with (
        postgres_database(postgres_template) as product.env["DATABASE_URL"],
        started(product) as one,
        started(product) as other,
    ):
        one.do("bool(create_cast())")
        for utility in ("North", "South"):
            one.add_units(utility, [f"{utility} 1", f"{utility} 2"])
            one.add_failure(utility, f"{utility} 1")
        yield one, other


def test_figures_and_warnings_follow_commits_in_any_order_and_no_save_waits(servers):
    slow, quick = servers
    assert slow.sees() == quick.sees() == (4, 40, 2, False)
    assert quick.sees("--org", "North") == (2, 20, 1, False)

    slow.begin()
    slow.add_units("North", ["early 1", "early 2"])
    slow.add_units("North", [f"undated {number}" for number in range(20)], in_service="")
    # These have higher ids, and commit first. The import holds the lock on North's mark all the while.
    quick.add_units("North", ["late"])
    quick.add_failure("South", "South 2")
    assert quick.do("submit(client_of('engineer'), '/spares/new/', name='Spares', h_kv=230).status_code") == 302
    member = "f\"/members/{User.objects.get(username='viewer').uid}/\""
    assert quick.do(f"submit(client_of('manager'), {member}, role='engineer').status_code") == 302
    assert quick.marks() == 2
    assert quick.sees() == (5, 50, 3, False)
    assert quick.sees("--org", "North") == (3, 30, 1, False)

    slow.commit()
    assert quick.sees() == slow.sees() == (7, 70, 3, True)
    assert quick.sees("--org", "North") == slow.sees("--org", "North") == (5, 50, 1, True)
    assert quick.sees("--org", "South") == (2, 20, 2, False)
    assert quick.marks() == 2

    # What a process saw inside a transaction goes with its rollback.
    slow.begin()
    slow.add_failure("North", "early 1")
    assert slow.sees()[:3] == (7, 70, 4)
    quick.add_units("South", ["South 3"])
    assert slow.sees()[:3] == (8, 80, 4)
    slow.roll_back()
    assert quick.sees() == slow.sees() == (8, 80, 3, True)

    quick.add_failure("North", "late")
    assert quick.sees() == slow.sees() == (8, 80, 4, True)
    assert quick.marks() == 1


def test_a_running_server_follows_a_restore(servers, product, tmp_path):
    running, operator = servers
    backup = str(tmp_path / "backup.zip")
    operator.do(f"command('backup', {backup!r})")
    operator.add_units("North", ["lost"])
    assert running.sees() == (5, 50, 2, False)

    with closing(psycopg2.connect(product.env["DATABASE_URL"])) as session, session:
        session.cursor().execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    operator.do(f"command('restore', {backup!r})")
    assert running.sees() == (4, 40, 2, False)
    # This unit takes the ids that the lost one had.
    operator.add_units("North", ["new"], in_service="2005")
    assert running.sees() == (5, 45, 2, False)
