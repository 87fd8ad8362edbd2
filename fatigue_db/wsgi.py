"""The WSGI application. Without Redis, its process also runs the jobs."""

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from fatigue_db.environment import use_settings

use_settings()
application = get_wsgi_application()

if not settings.REDIS_URL:
    from fatigue_db.jobs.watchdog import start_watchdog

    start_watchdog()
