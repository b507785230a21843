import io

import pytest
import xlsxwriter
from django.core.management import CommandError

from participants.models import Change
from tests.support import load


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
