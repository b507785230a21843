import unicodedata

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def fill_keys(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    """Give each account its key. Of names that differ only in case, the oldest gets it, and all keep their names."""
    users, taken = apps.get_model("participants", "User").objects, set()
    for pk, username in users.order_by("pk").values_list("pk", "username"):
        key = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", username).casefold())
        if key not in taken:
            taken.add(key)
            users.filter(pk=pk).update(key=key)
    if editor.connection.vendor == "postgresql":
        # PostgreSQL cannot index a table while checks of its rows are pending.
        editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("participants", "0002_cache_table")]

    operations = [
        migrations.RemoveConstraint(model_name="user", name="user_identity"),
        migrations.AddField(
            model_name="user", name="key", field=models.TextField(blank=True, editable=False, null=True, unique=True)
        ),
        migrations.RunPython(fill_keys, migrations.RunPython.noop),
    ]
