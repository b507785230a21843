import pytest

from tabular.errors import CellError
from tabular.words import fold, is_blank, read_flag, tidy


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("MÜLLER  Trafo.", "müllertrafo"),
        ("Mu\u0308ller-Trafo", "müllertrafo"),
        ("Ａ-77", "a77"),
        ("O´Neil", "oneil"),
        ("Straße", "strasse"),
        ("ЗТР (1)", "зтр1"),
        ("भेल", "भेल"),
    ],
)
def test_fold(text, key):
    assert fold(text) == key


def test_tidy():
    assert tidy("\ufeff Ri\u0301o\u00a0\n Cla\u200bro\0 ") == "Río Claro"


@pytest.mark.parametrize("text", ["", " \u00a0", "n/a", "N.A.", "#N/A", "Unknown", "-", "—", "TBD", "?", "(blank)"])
def test_blank(text):
    assert is_blank(text)


@pytest.mark.parametrize("text", ["0", "no", "none", "x", "-1", "N-A", "✓", "Unknown Creek"])
def test_not_blank(text):
    assert not is_blank(text)


def test_flags():
    assert all(read_flag(text) for text in ["Yes", " y", "TRUE", "1", "x", "Sí", "✓"])
    assert not any(read_flag(text) for text in ["No", "n", "FALSE", "0", "nein"])


@pytest.mark.parametrize("text", ["", "2", "-1", "yes?", "y/n"])
def test_not_a_flag(text):
    with pytest.raises(CellError):
        read_flag(text)


def test_words_of_other_languages():
    assert all(map(is_blank, ["Sin información", "NÃO INFORMADO", "non renseigné", "Keine Angabe", "entfällt", "S/I"]))
    assert all(map(read_flag, ["S", "Sim", "J", "Oui", "VRAI"]))
