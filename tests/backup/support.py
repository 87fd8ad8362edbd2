"""Databases of their own, as restoring drops tables, and made-up data to fill them."""

import gzip
import hashlib
import io
import json
import math
import os
import secrets
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from unittest import mock

from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.db import connections
from django.db.utils import ConnectionHandler
from PIL import Image

from fatigue_db import environment
from fatigue_db.accounts.models import ApiToken, User, digest_of
from fatigue_db.analysis.submission import submit
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.catalogue.models import Detail
from fatigue_db.derivation import judgements
from fatigue_db.derivation.state import upkeep
from fatigue_db.derivation.tasks import CatalogueStateJob
from fatigue_db.pages.models import OperatorPage
from fatigue_db.records.models import FatigueTest, Picture, Series, SeriesSource, Source
from fatigue_db.records.search.scope import Scope
from fatigue_db.records.starter import offer_starter_data
from fatigue_db.review.decisions import decide
from tests.databases import postgresql_database
from tests.derivation.support import derive
from tests.records.support import add_property
from tests.support import CYCLES, PASSWORD, STRESS

TOKEN = "made-up-token"
MOMENT = datetime(2024, 2, 29, 23, 59, 59, 123456, tzinfo=UTC)
AWKWARD_TEXT = "Prüfung Δσ 試験 🔩\ttab\\N \\. %s 'a' \"b\"\r\nline\u2028"


@contextmanager
def own_database(folder, server_url=None):
    """On the given PostgreSQL server, or else in SQLite."""
    with ExitStack() as cleanup:
        url = server_url and cleanup.enter_context(
            postgresql_database(server_url, f"test_backup_{secrets.token_hex(6)}")
        )
        with mock.patch.dict(os.environ, DATABASE_URL=url or "", FATIGUE_DB_HOME=str(folder)):
            own = ConnectionHandler({"default": environment.database()})["default"]
        cleanup.callback(own.close)
        yield own


@contextmanager
def using(database):
    usual, connections["default"] = connections["default"], database
    try:
        yield
    finally:
        connections["default"] = usual
        ContentType.objects.clear_cache()


def picture_bytes():
    file = io.BytesIO()
    Image.frombytes("L", (16, 16), bytes(range(256))).save(file, "PNG", compress_level=0)
    return file.getvalue()


def fill():
    """Series 1 has awkward values, evaluation 1 and two derivations of 8.5-1.

    Series 2, with test 13, is deleted between these two.
    """
    offer_starter_data(wanted=False)
    user = User.objects.create_user("keeper", password=PASSWORD, role="curator")
    ApiToken.objects.create(user=user, digest=digest_of(TOKEN), beginning=TOKEN[:6])
    OperatorPage.objects.create(name="imprint", text=AWKWARD_TEXT)
    source = Source.objects.create(title="A made-up report", entered_at=MOMENT, entered_by=user)
    series = Series.objects.create(
        name="Kept",
        detail=Detail.objects.get(code="8.5-1"),
        extra={"a": AWKWARD_TEXT, "b": "1e+22"},
        stress_concept="nominal",
    )
    series.post_treatments.create(position=1, treatment="none")
    SeriesSource.objects.create(series=series, source=source)
    Picture.objects.create(series=series, content_type="image/png", content=picture_bytes())
    edge = add_property("Edge", "8.5-1", choices=["sawn", "sheared"])
    series.property_choices.create(definition=edge, value="sawn")
    for stress, cycles in zip(STRESS, CYCLES, strict=True):
        series.tests.create(stress_range=stress, cycles_n4=int(cycles), stress_ratio=0.1 + 0.2)
    for ratio in (math.inf, -math.inf):
        series.tests.create(stress_range=1e-6, cycles_n6=10**15, runout=True, stress_ratio=ratio)
    decide(user, [series.pk], {"checked": True}, versions={})
    with mock.patch("django.db.transaction.on_commit"):
        evaluation = submit(user, Scope([series.pk]), "pooled", {}, [])
    EvaluationJob.execute(evaluation.pk)
    add_derivation(user, "", [90, None])
    deleted = Series.objects.create(name="Deleted")
    FatigueTest.objects.create(series=deleted, stress_range=100, cycles_n0=123_456)
    deleted.delete()
    add_derivation(user, AWKWARD_TEXT.split("\t")[0], [71], splits=["scale"])
    with mock.patch("django.db.transaction.on_commit"):
        state = upkeep.start(user)
    CatalogueStateJob.execute(state.pk)


def add_derivation(user, name, categories, **changes):
    # The series reports neither of these.
    rules = {"stress_place": False, "crack_site": False}
    with mock.patch("django.db.transaction.on_commit"):
        derivation = derive(user, "8.5-1", name=name, rules=rules, **changes)
    for category in categories:
        judgements.record(user, derivation, category, f"{AWKWARD_TEXT}.")


def everything():
    """Read through the models, not by the code under test. The text tells 1 from 1.0."""
    return {
        model._meta.db_table: json.dumps(
            list(model._base_manager.order_by("pk").values()),
            sort_keys=True,
            default=lambda value: bytes(value).hex() if hasattr(value, "hex") else str(value),
        )
        for model in apps.get_models(include_auto_created=True)
    }


def lines_of(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def write_lines(path, lines):
    """With a checksum that matches, in place of the last line."""
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines[:-1]).encode()
    end = json.dumps({"sha256": hashlib.sha256(text).hexdigest()}).encode()
    path.write_bytes(gzip.compress(text + end + b"\n"))
    return path


def heading_at(lines, table):
    return next(i for i, x in enumerate(lines) if isinstance(x, dict) and x.get("table") == table)
