import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("failures", "0005_time_of_day"),
        ("population", "0010_assumed_units_and_dates"),
    ]

    operations = [
        migrations.CreateModel(
            name="UnitReplacement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uid", models.UUIDField(editable=False, unique=True)),
                ("from_stock", models.BooleanField()),
                (
                    "failure",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="failures.failure"
                    ),
                ),
                (
                    "new_installation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="population.installation"
                    ),
                ),
                (
                    "old_installation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="population.installation"
                    ),
                ),
            ],
        ),
    ]
