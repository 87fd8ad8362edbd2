"""The guard against Celery's fault, on Celery's own code and a real dead process."""

from types import SimpleNamespace

import billiard
from celery.concurrency.asynpool import AsynPool
from kombu.asynchronous import Hub

from fatigue_db.jobs.celery_steps import WatchDeadChildren


def test_a_child_that_is_dead_but_not_buried_can_be_watched_again():
    child, hub, pool = billiard.Process(target=int), Hub(), AsynPool.__new__(AsynPool)
    child.start()
    pool._pool = [child]
    pool._track_child_process(child, hub)
    pool._untrack_child_process(child, hub)

    WatchDeadChildren(None).start(SimpleNamespace(pool=SimpleNamespace(_pool=pool)))
    pool._track_child_process(child, hub)
    assert list(hub.readers) == [child._sentinel_poll]
    child.join()
    hub.close()
