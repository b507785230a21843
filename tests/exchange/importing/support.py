import io

import pytest
import xlsxwriter
from django.core.management import CommandError

from exchange.models import Import
from participants.models import Change
from tests.support import load, submit, upload


def refusal(kind, rows, *args):
    before = Change.objects.count()
    with pytest.raises(CommandError) as caught:
        load(kind, "North", rows, *args)
    assert Change.objects.count() == before
    return " ".join([str(caught.value), *caught.value.__notes__])


def dates(model, *names):
    return [tuple(value and str(value) for value in row) for row in model.objects.order_by("pk").values_list(*names)]


def workbook(**sheets):
    """An XLSX file with these sheets of rows. A date is written as a real Excel date."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(
        out, {"in_memory": True, "default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def commit(client, url, **more):
    return client.post(f"{url}commit/", {"previewed": Import.objects.first().preview_mark, **more}, follow=True)


def previewed(client, content, kind="population", **columns):
    url = upload(client, kind, content)
    submit(client, f"{url}columns/", **columns)
    return url


def answer(client, url, **answers):
    form = client.get(url).context["form"]
    client.post(f"{url}answers/", {field.name: field.value() or "" for field in form} | answers)
