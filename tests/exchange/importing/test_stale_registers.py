"""A file that is older than the records undoes none of their newer facts."""

import pytest

from failures.replacing import Fate, replace_unit, take_back
from tabular.partial_date import PartialDate
from tests.exchange.importing.registers import register, stays, table, undo
from tests.exchange.importing.support import commit, previewed
from tests.support import load, unit, words

MORE = ",removed,spare"
OLD = ["Oak,T1,Acme,B1,1990,,", "Oak,T2,Acme,B2,1995,,", "Bay,T1,Acme,G1,2005,,", ",,Acme,S2,,,yes"]
REPLACED = ["B1 Oak T1 1990..", "B2 Oak T2 1995..2020-10-05", "G1 Bay T1 2005..", "S2 Oak T2 2020-11-04.."]


@pytest.fixture
def replace(cast):
    load("population", "North", table(*OLD, more=MORE))

    def replace(fate=Fate.SCRAPPED):
        dates = {"removed": PartialDate(2020, 10, 5), "in_service": PartialDate(2020, 11, 4)}
        return replace_unit(cast.engineer, unit("B2"), unit("S2"), fate=fate, **dates)

    return replace


@pytest.mark.parametrize("store", ["", "Yard"])
def test_an_ordinary_import_keeps_a_typed_replacement(engineer, replace, store):
    replace()
    url = previewed(engineer, table(*OLD[:3], store + OLD[3], "Elm,T1,Acme,N1,2021,,", more=MORE))
    page = words(engineer.get(url))
    assert "1 typed value would be kept" in page
    assert "S2 has been installed since it was a spare" in page
    commit(engineer, url)
    assert stays() == sorted([*REPLACED, "N1 Elm T1 2021.."])
    assert not unit("S2").spare


def test_a_command_names_the_unit_that_returns_to_service(replace):
    replace()
    _, err = load("population", "North", table(*OLD, more=MORE))
    assert "--keep-typed keeps it" in err
    assert "B2, which returns to service at Oak T2" in err


def test_what_a_taken_back_replacement_restores_is_not_typed(replace, cast):
    take_back(cast.engineer, replace())
    load("population", "North", table(",,Acme,S2,,,", more=MORE), "--keep-typed")
    assert not unit("S2").spare


def test_a_blank_cell_keeps_the_removals_that_a_complete_register_worked_out(replace):
    register("2021-01-01", "Oak,T2,Acme,S2,2020-03-01,,", "Elm,T1,Acme,B1,2020-04-01,,", more=MORE)
    right = [
        *("B1 Elm T1 2020-04-01..", "B1 Oak T1 1990..2020-04-01", "B2 Oak T2 1995..2020-03-01"),
        *("G1 Bay T1 2005..2021-01-01?", "S2 Oak T2 2020-03-01.."),
    ]
    assert stays() == right
    _, err = load("population", "North", table(*OLD, more=MORE))
    assert stays() == right
    assert not unit("S2").spare
    assert all(f"{serial} stays removed" in err for serial in ("B1", "B2", "G1"))


@pytest.mark.parametrize("date", ["2020-07-01", "2020-12-01"])
@pytest.mark.parametrize("fate", [Fate.SCRAPPED, Fate.STORED])
@pytest.mark.parametrize("rows", [OLD, OLD[:3]])
def test_a_stale_complete_register_keeps_a_typed_replacement(replace, date, fate, rows):
    replace(fate)
    said = register(date, *rows, more=MORE)
    assert stays() == REPLACED
    assert (unit("S2").spare, unit("B2").spare) == (False, fate == Fate.STORED)
    assert ("are kept" in said) == (rows == OLD)


def test_a_register_that_knows_of_the_replacement_can_put_the_successor_in_store(replace):
    replace()
    register("2020-12-01", OLD[0], *OLD[2:], more=MORE)
    assert stays()[-1] == "S2 Oak T2 2020-11-04..2020-12-01?"
    assert unit("S2").spare
    undo()
    assert stays() == REPLACED
