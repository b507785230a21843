"""Columns and indexes by which a pool's reports and lists read less."""

from typing import Any

from django.db import migrations, models
from django.db.models import OuterRef, Subquery, TextField, Value
from django.db.models.functions import Coalesce, Concat, Lower


def copy_voltages(apps: Any, editor: Any) -> None:
    units = apps.get_model("population", "Unit").objects.filter(pk=OuterRef("unit"))
    apps.get_model("population", "Stretch").objects.update(h_kv=Subquery(units.values("h_kv")))


def fill_positions(apps: Any, editor: Any) -> None:
    def joined(model: str, first: Any, second: Any) -> Subquery:
        rows = apps.get_model("population", model).objects.filter(pk=OuterRef(model.lower()))
        return Subquery(rows.values(text=Concat(first, Value(" "), second, output_field=TextField())))

    positions = apps.get_model("population", "Position").objects
    positions.update(
        serials=joined("Unit", "serial_key", "serial_likeness"),
        place=Coalesce(joined("Installation", "station_key", Lower("user_id")), Value(""), output_field=TextField()),
    )
    # Outside ASCII, a database's lower case is not Python's.
    rows = positions.exclude(installation=None).values_list(
        "pk", "place", "installation__station", "installation__user_id"
    )
    wrong = {pk: due for pk, place, *parts in rows.iterator() if (due := " ".join(parts).casefold()) != place}
    for pk, place in wrong.items():
        positions.filter(pk=pk).update(place=place)


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0002_cache_table"),
        ("population", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="position",
            name="place",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="position",
            name="serials",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="stretch",
            name="h_kv",
            field=models.FloatField(null=True),
        ),
        migrations.RunPython(copy_voltages, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(condition=models.Q(("lacks_date", True)), fields=["unit"], name="position_lacks_date"),
        ),
        migrations.AddIndex(
            model_name="stretch",
            index=models.Index(
                fields=["h_kv", "exclusions", "utility", "transformer", "start", "end"], name="stretch_scan"
            ),
        ),
        migrations.AddIndex(
            model_name="unit",
            index=models.Index(fields=["serial_key", "id", "withdrawn"], name="unit_list"),
        ),
        migrations.AddIndex(
            model_name="unit",
            index=models.Index(condition=models.Q(("withdrawn", True)), fields=["id"], name="unit_withdrawn"),
        ),
        migrations.AddIndex(
            model_name="unit",
            index=models.Index(condition=models.Q(("pending_transfer", True)), fields=["id"], name="unit_pending"),
        ),
        migrations.RunPython(fill_positions, migrations.RunPython.noop),
    ]
