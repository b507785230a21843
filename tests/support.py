"""Ways to put records in and get reports out, as a user would."""

import csv
import html
import io
import json
import os
import re
from pathlib import Path
from unittest import mock

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils.html import strip_tags

from core.management.base import DatabaseCommand
from population.models import Unit

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"
PASSWORD = "a long enough password"


def lacking(what, how):
    """Skip for want of something, unless C57117_TEST_REQUIRE lists it."""
    if what in os.environ.get("C57117_TEST_REQUIRE", "").split(","):
        pytest.fail(f"{what} is required: {how}")
    pytest.skip(f"no {what}: {how}")


def shared_data(name):
    if not (SHARED / "data" / name).is_dir():
        lacking("../shared", f"this test reads the public data set data/{name}")
    return SHARED / "data" / name


def command(*args, **options):
    """Run a command in this process, and return its stdout and stderr."""
    out, err = io.StringIO(), io.StringIO()
    try:
        call_command(*map(str, args), stdout=out, stderr=err, **options)
    except Exception as error:
        error.add_note(err.getvalue())
        raise
    return out.getvalue(), err.getvalue()


def _frequent_command(*args):
    """Run a command without its look for pending migrations. The tests' database has none, and the look adds up."""
    with mock.patch.object(DatabaseCommand, "prepare_database"):
        return command(*args)


def report(name, *args):
    return json.loads(_frequent_command("report", name, "--format", "json", *args)[0])


def groups(document):
    return {row["group"]: row for row in document["rows"]}


def left_out(document):
    return {row["reason"]: (row["units"], row["service_years"], row["failures"]) for row in document["left_out"]}


def load(kind, org, rows, *args):
    """Load a file's bytes, CSV text, or dictionaries. A dictionary's maker is Acme unless it says otherwise."""
    if not isinstance(rows, str | bytes):
        rows = [{"manufacturer": "Acme", **row} for row in rows]
        out = io.StringIO()
        writer = csv.DictWriter(out, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
        rows = out.getvalue()
    path = settings.HOME / f"{kind}.csv"
    path.write_bytes(rows.encode() if isinstance(rows, str) else rows)
    return _frequent_command("load", kind, path, "--org", org, *args)


def upload(client, kind, content, name="register.csv", **more):
    """Upload a file, and return the address of its import."""
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    return client.post("/imports/", {"kind": kind, "file": file, **more}).url


def load_ledger_cases(org):
    for kind in ("population", "failures", "outages"):
        _frequent_command("load", kind, CASES / "ledger" / f"{kind}.csv", "--org", org)


def unit(serial, **more):
    return Unit.objects.get(serial=serial, **more)


def words(response):
    """What a page says, without its markup. Neighbouring cells run together, so read a table with `table_rows`."""
    return _plain(response.content.decode())


def table_rows(response):
    """The rows of all a page's tables, headings too. A row is a list of what its cells say."""
    rows = re.findall(r"<tr\b.*?</tr>", response.content.decode(), re.DOTALL)
    return [[_plain(cell).strip() for cell in re.findall(r"<t[dh]\b.*?</t[dh]>", row, re.DOTALL)] for row in rows]


def table_row(response, *first_cells):
    """The one row of a page's tables that begins with these cells."""
    rows = table_rows(response)
    matching = [row for row in rows if tuple(row[: len(first_cells)]) == first_cells]
    assert len(matching) == 1, f"{len(matching)} rows begin with {first_cells}: {rows}"
    return matching[0]


def definitions(response):
    """What a page's definition lists say, by term."""
    pairs = re.findall(r"(<dt\b.*?</dt>)\s*(<dd\b.*?</dd>)", response.content.decode(), re.DOTALL)
    return {_plain(term).strip(): _plain(value).strip() for term, value in pairs}


def has_cells(response, *cells):
    """Whether these whole cells stand side by side in some row of a page's tables."""
    for row in table_rows(response):
        if any(tuple(row[start : start + len(cells)]) == cells for start in range(len(row))):
            return True
    return False


def _plain(markup):
    return re.sub(r"\s+", " ", html.unescape(strip_tags(markup)))


def submit(client, url, **changes):
    """Open a form and post it back as a browser would, with some fields changed."""
    return client.post(url, filled(client.get(url)) | changes)


def filled(response):
    form = response.context["form"]
    values = {field.name: field.value() for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False}
