"""A server's threads share one heap, unless the operator says otherwise."""

import os
import platform
import subprocess
import sys

import pytest

FOUR_THREADS = """
import ctypes, threading
from fatigue_db.hosting.servers import share_one_heap

share_one_heap()
together = threading.Barrier(4)
threads = [threading.Thread(target=lambda: (bytearray(9999), together.wait())) for _ in range(4)]
[thread.start() for thread in threads]
[thread.join() for thread in threads]
ctypes.CDLL(None).malloc_stats()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Only glibc has this setting.")
@pytest.mark.parametrize(("given", "heaps"), [({}, 1), ({"MALLOC_ARENA_MAX": "3"}, 3)])
def test_the_heaps_of_four_threads(given, heaps):
    others = {name: value for name, value in os.environ.items() if name != "MALLOC_ARENA_MAX"}
    ran = subprocess.run(
        [sys.executable, "-c", FOUR_THREADS], env=others | given, capture_output=True, check=True
    )
    assert ran.stderr.count(b"Arena ") == heaps
