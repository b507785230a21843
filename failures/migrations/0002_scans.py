"""Columns and indexes by which a pool's reports and lists read less."""

from typing import Any

from django.db import migrations, models
from django.db.models import OuterRef, Subquery


def copy_voltages(apps: Any, editor: Any) -> None:
    units = apps.get_model("population", "Unit").objects.filter(pk=OuterRef("unit"))
    apps.get_model("failures", "Event").objects.update(h_kv=Subquery(units.values("h_kv")))


class Migration(migrations.Migration):
    dependencies = [
        ("failures", "0001_initial"),
        ("participants", "0002_cache_table"),
        ("population", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="h_kv",
            field=models.FloatField(null=True),
        ),
        migrations.RunPython(copy_voltages, migrations.RunPython.noop),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                fields=["h_kv", "reason", "exclusions", "utility", "transformer", "at"], name="event_scan"
            ),
        ),
        migrations.AddIndex(
            model_name="failure",
            index=models.Index(fields=["-failure_date", "id", "withdrawn", "unit"], name="failure_list"),
        ),
    ]
