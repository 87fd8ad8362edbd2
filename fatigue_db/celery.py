"""The Celery application."""

from celery import Celery
from celery.signals import worker_ready, worker_shutdown

from fatigue_db.environment import use_settings
from fatigue_db.hosting.workers import announce_this_worker, withdraw_this_worker

use_settings()
app = Celery("fatigue_db", include=["fatigue_db.jobs.watchdog"])
app.autodiscover_tasks()
app.steps["consumer"].add("fatigue_db.jobs.celery_steps:ReadLongLane")
app.steps["consumer"].add("fatigue_db.jobs.celery_steps:WatchDeadChildren")
app.config_from_object("django.conf:settings", namespace="CELERY")
worker_ready.connect(announce_this_worker)
worker_shutdown.connect(withdraw_this_worker)
