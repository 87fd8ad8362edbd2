"""Leave the table of receipts to the app `common`. The database does not change."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("entry", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel("Receipt")]),
    ]
