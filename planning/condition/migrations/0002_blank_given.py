from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("condition", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="parameters",
            name="given",
            field=models.JSONField(blank=True, default=dict),
        ),
    ]
