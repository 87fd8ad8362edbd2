"""The site's own settings, kept away from the user's data."""

import atexit
import os
import shutil
import tempfile

from tests.figshare import CLOSED_URL

_home = tempfile.mkdtemp(prefix="fatigue-db-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ["FATIGUE_DB_HOME"] = _home
os.environ["FATIGUE_DB_FIGSHARE_URL"] = CLOSED_URL

from fatigue_db.settings import *  # noqa: E402, F403

# Tests in this process run their jobs themselves; tests/live starts real servers and workers.
REDIS_URL = CELERY_BROKER_URL = ""
PUBLIC_READ = False
# Or every new test client would list all static files first.
WHITENOISE_AUTOREFRESH = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
