from django.db import migrations, models

CHOICES = [(1, "The fleet model"), (2, "The group’s own history (Kogan)")]


class Migration(migrations.Migration):
    dependencies = [("spares", "0001_initial")]

    operations = [
        # Groups that exist keep Kogan's method, so that no stock changes by itself. Only new groups take the default.
        migrations.AddField(
            "group", "basis", models.PositiveSmallIntegerField(choices=CHOICES, default=2, verbose_name="Basis")
        ),
        migrations.AlterField(
            "group", "basis", models.PositiveSmallIntegerField(choices=CHOICES, default=1, verbose_name="Basis")
        ),
    ]
