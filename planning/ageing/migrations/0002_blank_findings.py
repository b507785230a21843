from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ageing", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="series",
            name="findings",
            field=models.JSONField(blank=True, default=list),
        ),
    ]
