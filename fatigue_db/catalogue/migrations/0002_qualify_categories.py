import django.core.validators
from django.db import migrations, models

import fatigue_db.common.fields


class Migration(migrations.Migration):
    dependencies = [
        ("catalogue", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="detailcategory",
            name="cap_category",
            field=models.BigIntegerField(
                blank=True,
                help_text="The category whose curve this one may nowhere exceed.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(1000000000),
                ],
                verbose_name="Cap",
            ),
        ),
        migrations.AddField(
            model_name="detailcategory",
            name="cap_slope",
            field=models.FloatField(
                blank=True,
                help_text="Of the curve that caps this one.",
                null=True,
                validators=[
                    fatigue_db.common.fields.refuse_nan,
                    django.core.validators.MinValueValidator(1e-06),
                    django.core.validators.MaxValueValidator(1000000000.0),
                ],
                verbose_name="Slope of the cap",
            ),
        ),
        migrations.AddField(
            model_name="detailcategory",
            name="interpolated",
            field=models.BooleanField(
                default=False,
                help_text="The category runs linearly between the two rows that have this.",
            ),
        ),
        migrations.AddField(
            model_name="detailcategory",
            name="limits",
            field=models.CharField(
                blank=True,
                help_text="The geometry that the category holds for; taken as met unless reported.",
                max_length=300,
                validators=[django.core.validators.ProhibitNullCharactersValidator()],
                verbose_name="Limits",
            ),
        ),
        migrations.AddField(
            model_name="detailcategory",
            name="note",
            field=models.CharField(
                blank=True,
                help_text="What to know before relying on the row.",
                max_length=200,
                validators=[django.core.validators.ProhibitNullCharactersValidator()],
                verbose_name="Note",
            ),
        ),
        migrations.AddField(
            model_name="detailcategory",
            name="unsettled_symbol",
            field=models.CharField(
                blank=True,
                help_text="A symbol of the condition whose meaning is in doubt.",
                max_length=10,
                validators=[django.core.validators.ProhibitNullCharactersValidator()],
                verbose_name="Unsettled symbol",
            ),
        ),
        migrations.AddConstraint(
            model_name="detailcategory",
            constraint=models.CheckConstraint(
                condition=models.Q(("cap_category__gte", 1), ("cap_category__lte", 1000000000)),
                name="detail_categories_cap_category_valid",
            ),
        ),
        migrations.AddConstraint(
            model_name="detailcategory",
            constraint=models.CheckConstraint(
                condition=models.Q(("cap_slope__gte", 1e-06), ("cap_slope__lte", 1000000000.0)),
                name="detail_categories_cap_slope_valid",
            ),
        ),
    ]
