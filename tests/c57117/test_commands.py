import io
import json
import subprocess

import pytest
from django.core.management import CommandError
from django.utils import timezone

from failures.models import Failure
from participants.models import Organisation, User
from population.models import Deenergization, Installation, Unit
from tests.conftest import postgres_database
from tests.support import CASES, PASSWORD, command, report


def test_calc_limit_needs_no_database(product):
    result = json.loads(product.run("calc", "limit", "--failures", 6, "--years", 162, "--format", "json").stdout)
    assert (round(result["rate"], 6), round(result["upper_limit"], 6)) == (0.037037, 0.073101)
    assert not list(product.home.glob("*.sqlite3"))


def test_calc_limit_imports_only_what_it_uses(product):
    line = product.line("calc", "limit", "--failures", 6, "--years", 162)
    environment = product.env | {"PYTHONVERBOSE": "1"}
    printed = subprocess.run(line, env=environment, capture_output=True, text=True, check=True).stderr
    assert "import 'scipy.special'" in printed
    for module in ("population", "allauth", "matplotlib", "scipy.stats", "c57117.management.calc.life"):
        assert f"import '{module}'" not in printed


@pytest.mark.parametrize("level", ["90", "0.9", "90%"])
def test_calc_limit_at_another_level(level):
    # With no failures the limit is -ln(1 - c) / T.
    assert (
        "90 % upper limit: 2.3026 %"
        in command("calc", "limit", "--failures", 0, "--years", 100, "--confidence", level)[0]
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("calc limit --failures -1 --years 5", "--failures"),
        ("calc limit --failures 1 --years nan", "--years"),
        ("org add NORTH --kind utility", "already a utility of this name"),
        ("org add East --kind utility --records-from 2000 --records-to 1990", "--records-to: This is before"),
        ("org add East --kind utility --records-from 1990-13", "--records-from"),
        ("org add Coil --kind manufacturer --records-from 1990", "Only a utility"),
        ("user add new --role engineer", "needs a utility"),
        ("user add new --role analyst --org North", "belongs to the pool"),
        ("user add new --role manufacturer --org North", "no manufacturer named"),
        ("user add ADMIN --role admin", "taken"),
        ("load population missing.csv --org North", "Cannot read missing.csv"),
        ("load population missing.csv --org Nort", "Did you mean “North”"),
        ("report example1 --from 1990 --to 1980", "--to: The period ends"),
        ("report example1 --as nobody", "no account named"),
        ("report example1 --as engineer --org South", "no organisation named"),
        ("report example1 --by station", "report rates --by station"),
        ("report example1 --output missing/folder.csv", "Cannot write"),
        ("generate --units 10", "not empty"),
        ("demo", "database of its own"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(cast, line, message):
    with pytest.raises(CommandError, match=message):
        command(*line.split())
    assert (Organisation.objects.count(), User.objects.count()) == (4, 8)


def test_a_new_account_can_sign_in(cast, client, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("short\n" + PASSWORD + "\n"))
    line = ("user", "add", "new", "--role", "engineer", "--org", "north", "--password-stdin")
    with pytest.raises(CommandError, match="too short"):
        command(*line)
    command(*line)
    assert client.login(username="New", password=PASSWORD)
    generated = command("user", "password", "new")[0].split()[-1]
    assert client.login(username="new", password=generated)


def test_a_bare_year_in_a_window_is_the_whole_year(db):
    command("org", "add", "East", "--kind", "utility", "--records-from", "1984", "--records-to", "1990")
    assert "records 1984-01 to 1990-12" in command("org", "list")[0]


def test_generate_makes_a_believable_pool_and_no_accounts(db):
    command("generate", "--units", 600, "--seed", 3)
    result = report("example1")
    assert (Unit.objects.count(), User.objects.count(), result["synthetic"]) == (600, 0, True)
    assert 0.003 < result["total"]["rate"] < 0.015
    assert Installation.objects.count() > 600 and Deenergization.objects.exists()
    assert set(Failure.objects.values_list("reason", flat=True)) == {1, 2, 3}
    assert not any(each.out_until(timezone.localdate()) for each in Failure.objects.all())
    assert report("example1", "--max-age", 25)["total"]["rate"] < result["total"]["rate"]


def test_both_databases_give_the_same_reports(installed, postgres_template):
    def reports():
        installed.run("generate", "--units", 300, "--seed", 5)
        lines = ("example1 --max-age 30", "example2", "rates --by station --by decade")
        return installed.run_many(*(["report", *line.split(), "--format", "json"] for line in lines))

    on_sqlite = reports()
    with postgres_database(postgres_template) as url:
        installed.env["DATABASE_URL"] = url
        assert reports() == on_sqlite


def test_results_go_to_stdout_and_warnings_to_stderr(installed, tmp_path):
    installed.run("org", "add", "East", "--kind", "utility")
    installed.run("load", "population", CASES / "ledger" / "population.csv", "--org", "East")
    done = installed.run("report", "example1", "--format", "json")
    assert json.loads(done.stdout)["total"]["units"] == 20 and "No records window" in done.stderr
    assert installed.run("report", "example1", "--output", tmp_path / "one.pdf").stdout == ""
    assert (tmp_path / "one.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("url", ["nonsense", "postgres://nobody@127.0.0.1:1/none"])
def test_an_unusable_database_is_explained(product, url):
    product.env["DATABASE_URL"] = url
    assert "database" in product.run("org", "list", status=1).stderr.lower()
