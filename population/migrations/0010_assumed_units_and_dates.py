"""Add the marks of an earlier unit and of assumed dates."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0005_revision"),
        ("population", "0009_undated_units_ended_by_failures"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="unit",
            name="provisional_identity",
        ),
        migrations.AddField(
            model_name="installation",
            name="in_service_assumed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="installation",
            name="removed_assumed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="unit",
            name="assumed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddConstraint(
            model_name="unit",
            constraint=models.UniqueConstraint(
                condition=models.Q(("assumed", False), ("withdrawn", False), models.Q(("known_as", ""), _negated=True)),
                fields=("utility", "known_as"),
                name="provisional_identity",
            ),
        ),
    ]
