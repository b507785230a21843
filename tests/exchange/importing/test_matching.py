"""Which item a heading is matched to, or is suggested for."""

import tomllib
from collections import defaultdict

import pytest

from exchange.files import FILES
from exchange.importing.headings import name_in
from exchange.importing.kinds import rules_for
from exchange.importing.options import Options
from exchange.importing.sheet import Sheet
from exchange.importing.suggestions import suggest_columns
from population.models import Unit
from records.value_types import Choice
from records.vocabulary import choice_for, heading_words, suggested_choice
from tests.exchange.importing.support import commit, previewed
from tests.support import ROOT, load


def sheet(text, kind="population"):
    return Sheet.read(FILES[kind], text.encode(), Options(header_row=1), can_ask=True)


@pytest.mark.parametrize(
    "file",
    [
        "1.1 Nº de serie;1.2 MARCA;2.7 Tensión primaria (kV);3) Año de puesta en servicio;B.4 Número de fases\n"
        "7;Acme;138;1990;Trifásico",
        "Número de série;Fabricante;Tensão primária [kV];Data de entrada em operação;Fases\n7;Acme;138;1990;trifásico",
        "N° de série;Constructeur;Tension primaire (V);Mise en service;Nombre de phases\n7;Acme;138000;1990;Triphasé",
        "Fabrik-Nr.;Fabrikat;Oberspannung in kV;Inbetriebnahme (TT.MM.JJJJ);Phasenzahl\n7;Acme;138;1990;dreiphasig",
    ],
)
def test_registers_in_four_languages_load_with_no_options(cast, file):
    assert load("population", "North", file)[1] == ""
    stored = Unit.objects.get()
    assert (str(stored), stored.h_kv, stored.phases, str(stored.installations.get().in_service)) == (
        "Acme 7",
        138,
        3,
        "1990",
    )


def test_a_heading_is_not_matched_against_its_cells():
    found = sheet("ID,Estado,Tipo,132 kV\nA,Jalisco,1,2\nB,Sonora,2,4\n")
    assert list(found.matched.values()) == ["user_id", "", "", ""] and not suggest_columns(found)


def test_columns_are_suggested_from_their_values():
    found = sheet(
        "a,b,c,d,e,f,g,Potencia ONAN,Potencia ONAF,Weight\n"
        "TR-1,Siemens,11,132,Dyn11,ONAN,1990,30,40,33\nTR-2,ABB Ltd,33,66,YNd1,ONAN/ONAF,1985,10,12,41\n"
    )
    assert not any(found.matched.values())
    assert {heading: each.name for heading, each in suggest_columns(found).items()} == {
        **{"a": "user_id", "b": "manufacturer", "c": "x_kv", "d": "h_kv", "e": "vector_group", "f": "cooling"},
        **{"g": "in_service", "Potencia ONAN": "mva", "Potencia ONAF": "mva"},
    }


@pytest.mark.parametrize(
    ("accepted", "stored"),
    [({}, (None, None)), ({"accept_1": "on"}, (132, None)), ({"accept_all": "yes"}, (132, 1))],
)
def test_a_suggestion_is_used_only_once_it_is_accepted(engineer, accepted, stored):
    commit(engineer, previewed(engineer, "user_id,Busbar voltage,Code 7\nA,132,ONAN\n", **accepted))
    assert (Unit.objects.get().h_kv, Unit.objects.get().cooling) == stored


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Struck by lightning", 18),
        ("Not lightning", None),
        ("Lightning or overload", None),
        ("Proper maintenance", None),
    ],
)
def test_a_choice_is_suggested_only_if_the_words_name_it_alone(text, code):
    assert suggested_choice("failures", FILES["failures"].columns["causes"].value_type, text) == code


@pytest.mark.parametrize("kind", FILES)
def test_no_word_of_the_vocabulary_is_astray_or_has_two_meanings(kind):
    columns, meanings = rules_for(FILES[kind]).columns, defaultdict(set)
    for column, _, word in heading_words(kind):
        meanings["".join(name_in(word))].add(column)
        assert column in columns
    assert not {word: names for word, names in meanings.items() if len(names) > 1}

    path = ROOT / "fixtures" / "vocabulary" / f"{kind}.toml"
    lists = {
        item.value_type.choices.__name__: item.value_type
        for item in columns.values()
        if isinstance(item.value_type, Choice)
    }
    for name, members in (
        (tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}).get("choices", {}).items()
    ):
        for member, wordings in members.items():
            for word in wordings.split(";"):
                assert choice_for(kind, lists[name], word) == lists[name].choices[member], word
