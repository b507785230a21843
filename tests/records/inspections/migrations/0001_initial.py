import uuid

import django.db.models.deletion
from django.db import migrations, models

import core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("population", "0003_blank_columns"),
    ]

    operations = [
        migrations.CreateModel(
            name="Inspection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                ("version", models.PositiveIntegerField(default=1)),
                ("withdrawn", models.BooleanField(default=False)),
                ("inspected", core.fields.PartialDateField(max_length=10)),
                ("leak", models.PositiveSmallIntegerField(null=True)),
                ("top_oil", models.FloatField(null=True)),
                ("remark", models.TextField(blank=True, default="")),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="population.unit"
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("leak__range", (1, 2))), name="inspection_leak_range"),
                    models.CheckConstraint(
                        condition=models.Q(("top_oil__range", (-50, 150))), name="inspection_top_oil_range"
                    ),
                ],
            },
        ),
    ]
