"""Running a claimed job: its thread, heartbeat and log, and stopping it when it is cancelled."""

import ctypes
import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, DatabaseError, OperationalError, connection, connections

from fatigue_db.jobs.claims import HEARTBEAT_SECONDS, MAX_ATTEMPTS, Claim

logger = logging.getLogger(__name__)

# Turns an exception into the error code and the message that the failed job stores.
ExplainError = Callable[[Exception], tuple[str, str]]


class Stopped(BaseException):
    """Raised in a job's thread to stop it. Like KeyboardInterrupt, it passes `except Exception`."""


class JobThread(threading.Thread):
    """A thread that runs one job and can be stopped from outside.

    Stopped may be raised at any line, so no later job reuses its database connection or context.
    """

    def __init__(self, name: str, work: Callable[[], None]) -> None:
        # A daemon, so that a server stops promptly. A job that is cut off is claimed again later.
        super().__init__(name=name, daemon=True)
        self._work = work
        self._stop_lock = threading.Lock()
        self._may_stop = True
        self._database: Any = None
        self.was_stopped = False

    def run(self) -> None:
        self._database = connections[DEFAULT_DB_ALIAS]
        try:
            try:
                self._work()
            finally:
                self.disable_stop()
        except Stopped:
            pass
        except Exception:
            logger.exception("%s met an error outside its work.", self.name)
        finally:
            self._database.close()

    def disable_stop(self) -> None:
        """Make later calls of stop() do nothing."""
        with self._stop_lock:
            self._may_stop = False

    def stop(self) -> None:
        """Raise Stopped in the thread, once, as soon as it next runs Python code."""
        with self._stop_lock:
            if not self._may_stop:
                return
            self._may_stop, self.was_stopped = False, True
            session = self._database.connection
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(self.ident or 0), ctypes.py_object(Stopped)
            )
            # It may be inside a long statement, or waiting for the import lock.
            with suppress(psycopg.Error, sqlite3.Error):
                if isinstance(session, psycopg.Connection):
                    session.cancel_safe(timeout=5)
                elif session:
                    session.interrupt()


def run_in_thread(name: str, work: Callable[[], None]) -> None:
    """Run `work` in a new JobThread, and wait for it to finish."""
    thread = JobThread(name, work)
    thread.start()
    thread.join()


def run_claimed(claim: Claim | None, work: Callable[[Claim], None], explain: ExplainError) -> None:
    """Run a claimed job, and log its start and end. Do nothing if `claim` is None.

    `work` must call `claim.end`. If it raises, `explain` gives the error to store.
    """
    if claim is None:
        return
    logger.info("%s started, attempt %s.", claim, claim.attempt)
    began = time.monotonic()
    ending = _attempt(claim, work, explain)
    logger.info("%s ended after %.2f s: %s", claim, time.monotonic() - began, ending)


def _attempt(claim: Claim, work: Callable[[Claim], None], explain: ExplainError) -> str:
    """Run the job once, and return how it ended, for the log."""
    if claim.exceeds_max_attempts:
        claim.end(
            f"{claim.subject} was interrupted {MAX_ATTEMPTS} times: its process was stopped or "
            "ran out of memory, or the database failed. The log tells the operator which.",
            error_code="interrupted",
        )
        return claim.ending
    try:
        with _heartbeat(claim):
            work(claim)
    except Stopped:
        return "stopped in mid-work, as it was cancelled or taken over."
    except OperationalError:
        logger.exception("%s lost the database, and will be retried.", claim)
        return "it lost the database."
    except Exception as error:
        code, message = explain(error)
        claim.end(message, error_code=code)
    return claim.ending


@contextmanager
def _heartbeat(claim: Claim) -> Iterator[None]:
    """Send heartbeats while the block runs, and stop the job's thread if the claim expires.

    A job that runs inside a request is not stopped, as it is short.
    """
    finished, thread = threading.Event(), threading.current_thread()
    worker = thread if isinstance(thread, JobThread) else None

    def beat() -> None:
        while not finished.wait(HEARTBEAT_SECONDS):
            try:
                claim.heartbeat()
            except DatabaseError as error:
                logger.warning("%s missed a heartbeat: %s", claim, error)
                connection.close()
            if claim.is_unwanted:
                if worker:
                    worker.stop()
                break
        connection.close()

    threading.Thread(target=beat, daemon=True, name="heartbeat").start()
    try:
        yield
    except Exception:
        # Cleaning up after Stopped can raise another exception, which would hide it.
        if worker and worker.was_stopped:
            raise Stopped from None
        raise
    finally:
        finished.set()
        if worker:
            worker.disable_stop()
