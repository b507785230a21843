from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("population", "0002_scans"),
    ]

    operations = [
        migrations.AlterField(
            model_name="unit",
            name="lineage",
            field=models.BigIntegerField(blank=True, db_index=True, null=True),
        ),
        migrations.AlterField(
            model_name="unit",
            name="made_at",
            field=models.BigIntegerField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="unit",
            name="serial_likeness",
            field=models.TextField(blank=True, db_index=True, default=""),
        ),
        migrations.AlterField(
            model_name="unit",
            name="top_mva",
            field=models.FloatField(blank=True, null=True),
        ),
    ]
