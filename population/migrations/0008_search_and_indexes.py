from collections import defaultdict
from typing import Any

import django.db.models.deletion
from django.db import migrations, models

CHUNK = 500


def fill(apps: Any, schema_editor: Any) -> None:
    search_text = apps.get_model("population", "SearchText")
    sources = [
        (apps.get_model("population", "Unit"), "pk", ("serial_key", "serial_likeness", "own_words")),
        (apps.get_model("population", "Installation"), "unit", ("station", "user_id")),
        (apps.get_model("failures", "Failure"), "unit", ("reference", "details", "own_words")),
    ]
    units = list(sources[0][0].objects.filter(withdrawn=False).order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(units), CHUNK):
        chunk = units[start : start + CHUNK]
        texts: dict[int, list[str]] = defaultdict(list)
        for model, key, columns in sources:
            rows = model.objects.filter(withdrawn=False, **{f"{key}__in": chunk})
            for unit, *found in rows.values_list(key, *columns):
                texts[unit] += found
        words = {unit: set(" ".join(found).casefold().split()) for unit, found in texts.items()}
        search_text.objects.bulk_create(search_text(unit_id=unit, text=" ".join(sorted(words[unit]))) for unit in chunk)


class Migration(migrations.Migration):
    dependencies = [
        ("failures", "0005_time_of_day"),
        ("population", "0007_time_of_day"),
    ]

    operations = [
        migrations.CreateModel(
            name="SearchText",
            fields=[
                ("text", models.TextField()),
                (
                    "unit",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="population.unit",
                    ),
                ),
            ],
            options={"abstract": False},
        ),
        migrations.AddIndex(
            model_name="position",
            index=models.Index(condition=models.Q(("unmended", True)), fields=["unit"], name="position_unmended"),
        ),
        migrations.AddIndex(
            model_name="stretch",
            index=models.Index(fields=["utility", "unit"], name="stretch_of_unit"),
        ),
        migrations.RemoveIndex(model_name="unit", name="unit_withdrawn"),
        migrations.AddIndex(
            model_name="unit",
            index=models.Index(
                condition=models.Q(("withdrawn", True)), fields=["id", "withdrawn"], name="unit_withdrawn"
            ),
        ),
        migrations.RunPython(fill, migrations.RunPython.noop),
    ]
