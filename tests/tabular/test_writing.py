import pytest

from tabular.writing import write_csv


def test_values():
    rows = [["Río", 'a,"b"', None, -3, 230.0, 0.1 + 0.2]]
    assert b"".join(write_csv(rows)).decode() == '\ufeffRío,"a,""b""",,-3,230,0.30000000000000004\r\n'


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\tx", "\rx", "  =1", "'=1"])
def test_text_never_becomes_a_formula(text):
    assert b"".join(write_csv([[text]])).decode("utf-8-sig").removeprefix('"').startswith("'" + text)


def test_streams():
    rows = iter([["a"], ["b"]])
    chunks = write_csv(rows)
    next(chunks), next(chunks)
    assert list(rows) == [["b"]]
