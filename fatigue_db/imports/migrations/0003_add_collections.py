from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0002_add_lanes"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="import",
            name="collection",
            field=models.CharField(
                blank=True,
                db_default="",
                default="",
                help_text="The key of a downloaded collection.",
                max_length=40,
            ),
        ),
        migrations.AddConstraint(
            model_name="import",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    models.Q(("collection", ""), _negated=True),
                    models.Q(("status__in", ["done", "failed"]), _negated=True),
                ),
                fields=("collection",),
                name="imports_one_download_at_a_time",
            ),
        ),
    ]
