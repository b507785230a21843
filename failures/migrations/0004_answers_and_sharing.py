from typing import Any

import django.db.models.deletion
from django.db import migrations, models

AGREES, DISPUTES, WAITING = 1, 2, 3


def causes_of(record: Any) -> list[int]:
    return list(record.ticks.filter(item="causes").order_by("code").values_list("code", flat=True))


def remember_answers(apps: Any, schema_editor: Any) -> None:
    """Note what each answer was given on, and put back the disputes that an owner's edit had ended."""
    concurrences = apps.get_model("failures", "Concurrence").objects
    for each in concurrences.select_related("failure", "unit").order_by("-pk"):
        failure, theirs, owners = each.failure, causes_of(each), causes_of(each.failure)
        if each.answer == WAITING and not theirs:
            continue
        each.report = {"failure_date": str(failure.failure_date or ""), "reason": str(failure.reason or "")}
        # Otherwise the causes that it answered are no longer known.
        each.outdated = each.withdrawn or each.answer == WAITING
        if not each.outdated:
            each.report |= {"causes": ";".join(map(str, owners)), "causes_other": failure.causes_other}
        each.given = AGREES if each.answer == AGREES else DISPUTES
        if each.given == AGREES and not each.outdated:
            for code in set(owners) - set(theirs):
                each.ticks.create(item="causes", code=code)
        replaced = concurrences.filter(failure=failure, withdrawn=False).exclude(pk=each.pk).exists()
        if each.given == DISPUTES and each.outdated and each.maker_id == each.unit.manufacturer_id and not replaced:
            adopted = (owners, failure.causes_other) == (theirs, each.causes_other)
            each.withdrawn, each.answer = False, WAITING if adopted else DISPUTES
            failure.agreed = None if adopted else DISPUTES
            failure.save(update_fields=["agreed"])
        each.save()
    if schema_editor.connection.vendor == "postgresql":
        # The new column's index is made after this, which PostgreSQL refuses while checks are pending.
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


class Migration(migrations.Migration):
    dependencies = [
        ("failures", "0003_kept_text_and_own_columns"),
        ("participants", "0002_cache_table"),
    ]

    operations = [
        migrations.AddField(
            model_name="attachment",
            name="maker",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="participants.organisation",
            ),
        ),
        migrations.AddField(
            model_name="concurrence",
            name="given",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="concurrence",
            name="outdated",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="concurrence",
            name="report",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="failure",
            name="share_with_manufacturer",
            field=models.BooleanField(default=False),
        ),
        migrations.RunPython(remember_answers, migrations.RunPython.noop),
    ]
