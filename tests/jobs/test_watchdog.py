"""What the search for stranded jobs sends to a real Redis."""

import pytest
import redis
from django.utils import timezone

from fatigue_db.analysis.models import Evaluation
from fatigue_db.jobs import queues
from fatigue_db.jobs.claims import HEARTBEAT_TIMEOUT
from fatigue_db.jobs.watchdog import resend_lost_jobs
from tests.live.faulting import OwnRedis
from tests.live.processes import Installation


@pytest.fixture
def server(tmp_path, settings):
    own = OwnRedis(Installation(tmp_path))
    settings.REDIS_URL = own.url
    with redis.from_url(own.url) as server:
        yield server
    own.kill()


def messages_after_a_long_wait(server):
    for _ in range(5):
        Evaluation.objects.update(last_sign_of_life=timezone.now() - 2 * HEARTBEAT_TIMEOUT)
        resend_lost_jobs()
    return [server.llen(queues.queue_name(lane)) for lane in ("small", "long")]


def test_waiting_jobs_are_sent_again_only_where_messages_are_missing(server, queued):
    for method in ("regression", "regression", "regression", "fatigue-limit"):
        queued(method=method)
    assert messages_after_a_long_wait(server) == [3, 1]
    server.flushall()
    assert messages_after_a_long_wait(server) == [3, 1]
    # Nobody knows whose message is gone, so that lane's are all sent, once.
    server.rpop(queues.queue_name("small"))
    assert messages_after_a_long_wait(server) == [5, 1]
