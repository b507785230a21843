from datetime import date

import pytest

from tabular.dates import infer_date_order, read_date
from tabular.errors import AmbiguousError, CellError

TODAY = date(2026, 1, 14)
SPELLINGS = {
    "1984": ["1984", " 1984.0", "１９８４"],
    "1984-03": ["1984-03", "03/1984", "3/84", "Mar-84", "März 1984", "marzo de 1984", "198403", "1984年3月"],
    "1984-03-17": [
        *["1984-03-17", "17 Mar 1984", "March 17th, 1984", "17-MAR-84", "17MAR1984", "19840317", "17.03.1984"],
        *["3/17/84", "1984-03-17T23:30:00-05:00", "3/17/1984 12:00:00 AM", "Saturday, March 17, 1984"],
        *["17 de março de 1984", "Sat Mar 17 00:00:00 1984", "3171984"],
    ],
    "2014-03-30": ["41728", "41728.75"],
    "2017-02-14": ["14022017"],
    "2019-10": ["oct-19"],
    "2014-12": ["DIC-2014"],
    "1990-08-01": ["1er août 1990"],
    "1990-04-04": ["04/04/1990"],
    "2026": ["2026"],
    "2026-01": ["1/26"],
    "1926-02": ["2/26"],
}


@pytest.mark.parametrize(("text", "iso"), [(text, iso) for iso, texts in SPELLINGS.items() for text in texts])
def test_reads(text, iso):
    assert str(read_date(text, today=TODAY)) == iso


@pytest.mark.parametrize("text", ["01–05–2006", "1.5.06", "01052006"])
def test_day_order_is_never_guessed(text):
    assert str(read_date(text, today=TODAY, order="dmy")) == "2006-05-01"
    assert str(read_date(text, today=TODAY, order="mdy")) == "2006-01-05"
    with pytest.raises(AmbiguousError, match="1 May 2006 or 5 January 2006"):
        read_date(text, today=TODAY)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("15-12-212", "not a date"),
        ("U1: 1944 / U2: 1945", "not a date"),
        ("1944-1945", "not a date"),
        ("jui 1990", "not a date"),
        ("-1984", "not a date"),
        ("", "not a date"),
        ("2026-01-15", "future"),
        ("02/2026", "future"),
        ("1900-01-01", "placeholder"),
        ("30/12/1899", "placeholder"),
        ("1884", "before 1885"),
        ("1990-02-30", "no such date"),
        ("00/1990", "no such date"),
        ("19-Oct", "no clear year"),
        ("1984.5", "fraction"),
        ("201203", "March 2012 or 20 December 2003"),
        ("03/17/1984", "day first"),
    ],
)
def test_refuses(text, reason):
    with pytest.raises(CellError, match=reason):
        read_date(text, today=TODAY, order="dmy")


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["03/04/1990", "17/04/1990"], "dmy"),
        (["03/04/1990", "4/17/90 10:00"], "mdy"),
        (["14022017"], "dmy"),
        (["03/04/1990", "1990-04-17", "17 Mar 1984", "7/88", "15-12-212", "12/31/9999", "n/a"], None),
    ],
)
def test_infers_order(cells, order):
    assert infer_date_order(cells) == order


def test_contradiction_names_both_values():
    with pytest.raises(AmbiguousError, match=r"17/04/1990.*04/18/1990"):
        infer_date_order(["04/18/1990", "17/04/1990"])
