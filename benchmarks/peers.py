"""Exports, imports and fits done with pandas, django-import-export and lifelines, as a capable user would write it."""

from pathlib import Path
from typing import Any

import pandas as pd
import tablib
from django.db import connection, models
from import_export import fields, resources, widgets
from lifelines import WeibullFitter

from participants.models import Organisation
from population.identity import maker_named
from population.layouts import SECTION_I, SECTIONS_II_AND_III
from population.models import Installation, InstallationTick, Unit, UnitTick
from records.value_types import Conventions


def pandas_export(path: str) -> int:
    """Write the joined tables as they are stored. Choices stay numbers, and no text is guarded against formulas."""
    joined = "STRING_AGG(code::text, ';')" if connection.vendor == "postgresql" else "GROUP_CONCAT(code, ';')"

    def columns(model: Any, alias: str) -> str:
        ticks = f"SELECT {joined} FROM {model.choice_model()._meta.db_table} WHERE record_id = {alias}.id"
        return ", ".join(
            f'{alias}."{field.column}"' if field.concrete else f"({ticks} AND item = '{field.name}')"
            for field in map(model._meta.get_field, model.layout.items)
            if not field.is_relation
        )

    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT m.name, o.name, {columns(Unit, 'u')}, {columns(Installation, 'i')} FROM population_unit u "
            "JOIN participants_organisation o ON o.id = u.utility_id "
            "LEFT JOIN participants_organisation m ON m.id = u.manufacturer_id "
            "LEFT JOIN population_installation i ON i.unit_id = u.id AND NOT i.withdrawn "
            "WHERE NOT u.withdrawn ORDER BY u.serial_key, i.in_service"
        )
        table = pd.DataFrame.from_records(cursor.fetchall(), columns=[column[0] for column in cursor.description])
    table.to_csv(path, index=False)
    return len(table)


def lifelines_weibull(time: Any, event: Any, entry: Any) -> tuple[float, float]:
    fitted = WeibullFitter().fit(time, event, entry=entry)
    return fitted.rho_, fitted.lambda_


class _Cell(widgets.Widget):
    def __init__(self, kind: Any) -> None:
        super().__init__()
        self.kind = kind
        self.conventions = Conventions(decimal=".")

    def clean(self, value: str, *args: Any, **kwargs: Any) -> Any:
        return self.kind.read(value, self.conventions)


def import_export_load(path: Path, utility: Organisation, rows: int) -> int:
    """Import units, installations and their choices row by row.

    It checks no conflicts, and keeps no history or ledger.
    """

    def save(record: Any, ticks: Any) -> None:
        record.set_derived_fields()
        chosen = record.chosen
        models.Model.save(record)
        ticks.objects.bulk_create(
            [ticks(record=record, item=item, code=code) for item, codes in chosen.items() for code in codes],
            ignore_conflicts=True,
        )

    class Population(resources.ModelResource):
        class Meta:
            model = Unit
            skip_diff = True
            use_transactions = True
            fields: list[str] = []

        def get_instance(self, loader: Any, row: Any) -> Unit | None:
            self.maker = maker_named(row["manufacturer"])
            return Unit.objects.filter(
                utility=utility,
                manufacturer=self.maker,
                serial_key=row["serial"].casefold(),
                withdrawn=False,
                known_as="",
            ).first()

        def _check_import_id_fields(self, headers: Any) -> None:
            """Skip this check, because `get_instance` finds each row's unit."""

        def do_instance_save(self, instance: Unit, is_create: bool) -> None:
            instance.utility = utility
            instance.manufacturer = self.maker
            save(instance, UnitTick)

        def after_save_instance(self, instance: Unit, row: Any, **kwargs: Any) -> None:
            if row["in_service"]:
                installation = Installation(unit=instance)
                installation.assign(SECTIONS_II_AND_III.read({name: row[name] for name in SECTIONS_II_AND_III.items}))
                save(installation, InstallationTick)

    resource = Population()
    resource.fields = {
        item.name: fields.Field(item.name, item.name, _Cell(item.value_type))
        for item in SECTION_I
        if item.name != "manufacturer"
    }
    resource.get_import_fields = lambda: list(resource.fields.values())
    with path.open(encoding="utf-8-sig") as file:
        dataset = tablib.Dataset().load("".join(line for _, line in zip(range(rows + 1), file, strict=False)), "csv")
    resource.import_data(dataset, raise_errors=True)
    return len(dataset)
