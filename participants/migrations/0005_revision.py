"""Give each utility the mark by which processes tell that its records have changed."""

import uuid
from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def mark_utilities(apps: Any, schema_editor: Any) -> None:
    revision = apps.get_model("participants", "Revision")
    utilities = apps.get_model("participants", "Organisation").objects.filter(kind="utility")
    revision.objects.bulk_create(revision(utility=utility) for utility in utilities)


class Migration(migrations.Migration):
    dependencies = [("participants", "0004_change_seen_by")]

    operations = [
        migrations.CreateModel(
            name="Revision",
            fields=[
                ("mark", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                (
                    "utility",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="revisions",
                        to="participants.organisation",
                    ),
                ),
            ],
        ),
        migrations.RunPython(mark_utilities, migrations.RunPython.noop),
    ]
