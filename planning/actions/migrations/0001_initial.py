import uuid

import django.db.models.deletion
from django.db import migrations, models

import core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("population", "0007_time_of_day"),
    ]

    operations = [
        migrations.CreateModel(
            name="Action",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                ("version", models.PositiveIntegerField(default=1)),
                ("withdrawn", models.BooleanField(default=False)),
                ("kept", models.JSONField(blank=True, default=dict)),
                ("own", models.JSONField(blank=True, default=dict)),
                ("own_words", models.TextField(blank=True, default="")),
                ("what", models.TextField(blank=True, default="")),
                ("assigned_to", models.TextField(blank=True, default="")),
                ("due", core.fields.PartialDateField(max_length=10)),
                ("opened", core.fields.PartialDateField(max_length=10)),
                ("outcome", models.PositiveSmallIntegerField(null=True)),
                ("closed", core.fields.PartialDateField(max_length=10, null=True)),
                ("result", models.TextField(blank=True, default="")),
                ("origin", models.PositiveSmallIntegerField(null=True)),
                ("origin_record", models.TextField(blank=True, default="")),
                ("family_outages", models.FloatField(null=True)),
                ("last_day", models.DateField(blank=True, null=True)),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="actions", to="population.unit"
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("outcome__range", (1, 2))), name="action_outcome_range"),
                    models.CheckConstraint(condition=models.Q(("origin__range", (1, 4))), name="action_origin_range"),
                    models.CheckConstraint(
                        condition=models.Q(("family_outages__range", (0, 1000000))), name="action_family_outages_range"
                    ),
                ],
            },
        ),
    ]
