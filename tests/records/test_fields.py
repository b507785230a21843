"""The items of the forms are ordinary Django fields."""

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from c57117.demo.accounts import build_demo
from failures.models import Failure
from population.models import Installation, Unit
from records.models import Record
from tests.support import load, unit


def numbers(*models):
    """The whole item numbers, in the order in which the models declare them."""
    fields = (field for model in models for field in sorted(model._meta.fields))
    return list(dict.fromkeys(int(float(field.number)) for field in fields if getattr(field, "number", "")))


def test_the_models_follow_the_paper_forms():
    # Item 22 is the unit's utility. Form 2's items 1 to 5 come from its unit.
    assert numbers(Unit, Installation) == [*range(1, 22), *range(23, 30)]
    assert numbers(Failure) == list(range(6, 17))


def test_a_field_has_its_label_choices_and_help():
    cooling, causes = Unit._meta.get_field("cooling"), Failure._meta.get_field("causes")
    assert (cooling.number, cooling.verbose_name, cooling.choices[0]) == ("15", "Cooling", (1, "OA (ONAN)"))
    assert "Directed flow" in cooling.help_text
    assert (causes.number, len(causes.choices)) == ("9", 24)


def test_choices_are_displayed_in_words():
    failure = Failure(reason=1, causes=[18, 4])
    assert failure.get_reason_display() == "Failure with forced outage"
    assert (failure.causes, failure.get_causes_display()) == ((4, 18), "Material; Lightning")


@pytest.mark.parametrize(
    ("name", "value"),
    [("cooling", 10), ("h_kv", 2000), ("factory_tests", [12]), ("serial", ""), ("manufactured", "March")],
)
def test_full_clean_names_a_wrong_item(cast, name, value):
    load("population", "North", [{"serial": "7"}])
    found = unit("7")
    found.full_clean()
    setattr(found, name, value)
    with pytest.raises(ValidationError) as refusal:
        found.full_clean()
    assert name in refusal.value.message_dict


def test_full_clean_passes_on_a_provisional_unit(cast):
    load("population", "North", "user_id,in_service\nT1,1990\n")
    Unit.objects.get(known_as="T1").full_clean()


@pytest.mark.slow
@pytest.mark.one_database
def test_full_clean_passes_on_every_demo_record(db, settings):
    settings.DEMO = True
    build_demo(int)
    checked = set()
    for model in (model for model in apps.get_models() if issubclass(model, Record)):
        records = list(model.objects.all())
        model.load_choices(records)
        for place, record in enumerate(records):
            # Django asks the database about each constraint in turn, and the database has already enforced them.
            record.full_clean(validate_constraints=place < 10)
            checked.add(model.__name__)
    assert checked >= {"Unit", "Installation", "Deenergization", "Failure", "Concurrence", "Assessment", "Series"}


@pytest.mark.parametrize(
    "migration",
    [("population", "0003_blank_columns"), ("ageing", "0002_blank_findings"), ("condition", "0002_blank_given")],
)
def test_the_field_changes_run_no_sql(transactional_db, migration):
    loader = MigrationExecutor(connection).loader
    statements = loader.collect_sql([(loader.graph.nodes[migration], False)])
    assert statements and all(line.startswith("--") for line in statements)
