import io
import zipfile
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol

from exchange.files import FILES
from population.models import Unit
from records.value_types import Choice, Conventions, Date, MultipleChoice
from tests.support import command


@pytest.fixture
def content(engineer):
    return engineer.get("/blank/workbook.xlsx").content


@pytest.mark.parametrize(("number", "kind"), list(enumerate(FILES, start=1)))
def test_a_sheet_has_our_columns_with_help_and_drop_down_lists(content, number, kind):
    items, book = FILES[kind].items, CalamineWorkbook.from_filelike(io.BytesIO(content))
    (header,), lists = (book.get_sheet_by_name(name).to_python() for name in (kind, "choices"))
    assert set(header) == {*items, "user_id"}
    parts = zipfile.ZipFile(io.BytesIO(content))
    sheet, notes, styles = (
        ElementTree.fromstring(parts.read(f"xl/{name}.xml"))
        for name in (f"worksheets/sheet{number}", f"comments{number}", "styles")
    )
    assert len(notes.findall(".//{*}comment")) == len(header)

    as_text = {
        header[place]
        for each in sheet.findall(".//{*}col")
        if styles.find("{*}cellXfs")[int(each.get("style", 0))].get("numFmtId") == "49"
        for place in range(int(each.get("min")) - 1, int(each.get("max")))
    }
    assert as_text >= {
        "serial",
        "user_id",
        *(name for name, item in items.items() if isinstance(item.value_type, Date)),
    }

    rules = {header[xl_cell_to_rowcol(each.get("sqref"))[1]]: each for each in sheet.findall(".//{*}dataValidation")}
    for item in (item for item in items.values() if isinstance(item.value_type, Choice)):
        rule = rules[item.name]
        (first, place), (last, _) = map(xl_cell_to_rowcol, rule[0].text.removeprefix("choices!").split(":"))
        offered = ";".join(row[place] for row in lists[first : last + 1])
        assert MultipleChoice(item.value_type.choices).read(offered, Conventions()) == tuple(
            item.value_type.choices.values
        )
        assert bool(rule.get("showErrorMessage")) != isinstance(item.value_type, MultipleChoice)


def test_it_loads_once_it_is_filled_in(content, tmp_path):
    row = '<row r="2"><c r="A2" t="str"><v>Acme</v></c><c r="B2" t="str"><v>007</v></c></row></sheetData>'
    with zipfile.ZipFile(io.BytesIO(content)) as blank, zipfile.ZipFile(tmp_path / "ours.xlsx", "w") as ours:
        for name in blank.namelist():
            part = blank.read(name)
            ours.writestr(name, part.replace(b"</sheetData>", row.encode()) if name.endswith("sheet1.xml") else part)
    command("load", "population", tmp_path / "ours.xlsx", "--org", "North")
    assert [str(each) for each in Unit.objects.all()] == ["Acme 007"]
