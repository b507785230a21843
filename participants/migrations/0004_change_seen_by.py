import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0003_username_key"),
    ]

    operations = [
        migrations.AddField(
            model_name="change",
            name="seen_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="participants.organisation",
            ),
        ),
        migrations.AddIndex(
            model_name="change",
            index=models.Index(
                condition=models.Q(("seen_by__isnull", False)), fields=["seen_by"], name="change_seen_by"
            ),
        ),
    ]
