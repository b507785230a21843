import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0005_revision"),
        ("spares", "0002_basis"),
    ]

    operations = [
        migrations.AddField(
            model_name="group",
            name="on_order",
            field=models.IntegerField(
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="Spares on order",
            ),
        ),
        migrations.AlterField(
            model_name="group",
            name="on_hand",
            field=models.IntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000),
                ],
                verbose_name="Spares on hand",
            ),
        ),
        migrations.AddConstraint(
            model_name="group",
            constraint=models.CheckConstraint(
                condition=models.Q(("on_order__range", (0, 1000))), name="spares_on_order_range"
            ),
        ),
    ]
