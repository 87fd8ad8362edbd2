"""Carries out a claimed job: its heartbeat, its log, and each way in which it can end."""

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


class Stopped(BaseException):
    """Like KeyboardInterrupt, it passes every `except Exception`."""


class JobThread(threading.Thread):
    """Runs one job. Stopped may strike anywhere, so no later job gets its connection or context."""

    def __init__(self, name: str, work: Callable[[], None]) -> None:
        # A daemon, so that a server stops promptly. A job that is cut off is claimed again later.
        super().__init__(name=name, daemon=True)
        self._work = work
        self._guard = threading.Lock()
        self._may_stop = True
        self._database: Any = None
        self.was_stopped = False

    def run(self) -> None:
        self._database = connections[DEFAULT_DB_ALIAS]
        try:
            try:
                self._work()
            finally:
                self.shield()
        except Stopped:
            pass
        except Exception:
            logger.exception("%s met an error outside its work.", self.name)
        finally:
            self._database.close()

    def shield(self) -> None:
        """From here on, stop() does nothing."""
        with self._guard:
            self._may_stop = False

    def stop(self) -> None:
        """Raises Stopped in the thread, once, as soon as it next runs Python code."""
        with self._guard:
            if not self._may_stop:
                return
            self._may_stop, self.was_stopped = False, True
            session = self._database.connection
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(self.ident or 0), ctypes.py_object(Stopped)
            )
            # It may be inside a long statement, or waiting for its turn to import.
            with suppress(psycopg.Error, sqlite3.Error):
                if isinstance(session, psycopg.Connection):
                    session.cancel_safe(timeout=5)
                elif session:
                    session.interrupt()


def run_in_thread(name: str, work: Callable[[], None]) -> None:
    thread = JobThread(name, work)
    thread.start()
    thread.join()


logger = logging.getLogger(__name__)

# Gives the code and the sentence with which an error fails the job.
Explain = Callable[[Exception], tuple[str, str]]


def run_claimed(claim: Claim | None, work: Callable[[Claim], None], explain: Explain) -> None:
    """`work` ends the claim. Without a claim there is nothing to do."""
    if claim is None:
        return
    logger.info("%s started, attempt %s.", claim, claim.attempt)
    began = time.monotonic()
    ending = _attempt(claim, work, explain)
    logger.info("%s ended after %.2f s: %s", claim, time.monotonic() - began, ending)


def _attempt(claim: Claim, work: Callable[[Claim], None], explain: Explain) -> str:
    if claim.is_one_too_many:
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
        code, cause = explain(error)
        claim.end(cause, error_code=code)
    return claim.ending


@contextmanager
def _heartbeat(claim: Claim) -> Iterator[None]:
    """Also stops work that is no longer wanted. What runs inside a request is too short to stop."""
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
        # Cleaning up after Stopped can fail, and hide it.
        if worker and worker.was_stopped:
            raise Stopped from None
        raise
    finally:
        finished.set()
        if worker:
            worker.shield()
