"""The Celery application."""

from celery import Celery

from fatigue_db.environment import use_settings

use_settings()
app = Celery("fatigue_db", include=["fatigue_db.analysis.dispatch"])
app.config_from_object("django.conf:settings", namespace="CELERY")
