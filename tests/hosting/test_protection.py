"""Headers, limits, tokens, pictures and logs."""

import hashlib
import io
import logging
import re

import pytest
from django.apps import apps
from django.test import Client
from PIL import Image

from fatigue_db.accounts.invitations import choose_password_path, new_first_curator_path
from fatigue_db.accounts.models import ApiToken
from fatigue_db.exchange.decoding import MAX_FILE_BYTES
from fatigue_db.hosting.logs import SecretHidingFormatter
from tests.support import page_of, picture_file, series_named, text_of

SCRIPT = b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>"


@pytest.mark.parametrize(
    "address", ["/", "/sign-in/", "/nowhere/", "/api/v1/series/", "/api/v1/docs/"]
)
def test_every_answer_forbids_inline_code_other_hosts_and_shared_caches(reader, address):
    response = reader.get(address)
    policy = response["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'"} <= set(policy.split("; "))
    assert "unsafe-inline" not in policy
    assert "private" in response["Cache-Control"]
    assert response["X-Content-Type-Options"] == "nosniff"
    assert response["Referrer-Policy"] == "same-origin"


def test_a_token_is_stored_only_as_its_hash(reader):
    page = page_of(reader.post("/account/", {"label": "script"}))
    beginning = ApiToken.objects.get().beginning
    token = re.search(rf"{beginning}\w+", page.get_text(" "))[0]
    digest = hashlib.sha256(token.encode()).hexdigest()
    everything = str([list(model._base_manager.values()) for model in apps.get_models()])
    assert digest in everything
    assert token not in everything
    for given, status in ((token, 200), (digest, 401), (beginning, 401)):
        client = Client(headers={"Authorization": f"Token {given}"})
        assert client.get("/api/v1/sources/").status_code == status


@pytest.mark.parametrize("prefix", ["", "/api/v1"])
def test_a_picture_is_only_pixels_and_only_for_those_who_may_read(
    curator, visitor, settings, prefix
):
    path = f"/series/{series_named('End plate TB').pk}/picture/"
    assert curator.put(f"/api/v1{path}", SCRIPT, "image/png").status_code == 400
    assert curator.put(f"/api/v1{path}", picture_file() + SCRIPT, "image/png").status_code == 204

    response = curator.get(prefix + path)
    assert Image.open(io.BytesIO(response.content)).size == (40, 30)
    assert b"script" not in response.content
    assert response["Content-Type"] == "image/png"
    assert response["X-Content-Type-Options"] == "nosniff"
    assert response["Cache-Control"] == "private, no-cache"
    assert response["Cross-Origin-Resource-Policy"] == "same-origin"

    assert visitor.get(prefix + path).status_code == (401 if prefix else 302)
    settings.PUBLIC_READ = True
    assert visitor.get(prefix + path).content == response.content


def test_a_request_that_is_too_large_is_refused_unread(visitor, api, settings):
    assert settings.MAX_REQUEST_BYTES > MAX_FILE_BYTES + settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    size = {"CONTENT_LENGTH": str(settings.MAX_REQUEST_BYTES + 1)}
    assert "may hold 55 MB" in text_of(page_of(visitor.post("/sign-in/", **size), 413).main)
    assert "may hold 55 MB" in api.post("/api/v1/imports/", **size).json()["detail"]


def test_without_redis_the_site_is_healthy_with_no_workers(visitor):
    for address in ("/health/", "/health/jobs/"):
        response = visitor.get(address)
        assert response.status_code == 200
        assert response.json() == {
            **{"status": "ok", "database": "up"},
            **{"redis": "unused", "workers": None},
        }


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "fatigue_db")
    caplog.handler.setFormatter(SecretHidingFormatter("%(message)s"))
    return caplog


def test_a_request_is_one_line_with_its_user(api, reader, visitor, log):
    api.get("/api/v1/sources/?page=1")
    reader.get("/sources/")
    visitor.get("/a%0Ab/")
    visitor.get("/health/")
    assert [line.rsplit(" ", 2)[0] for line in log.text.splitlines()] == [
        "127.0.0.1 researcher GET /api/v1/sources/?page=1 200",
        "127.0.0.1 researcher GET /sources/ 200",
        "127.0.0.1 - GET /a%0Ab/ 404",
    ]


def test_no_secret_reaches_the_log(user, visitor, log):
    links = [new_first_curator_path(), choose_password_path(user)]
    token = ApiToken.issue(user)
    for link in links:
        visitor.get(link)
        visitor.get(link.rstrip("/"))
        visitor.get("/sign-in/", {"next": link})
        logging.getLogger("django.request").error("Fault", exc_info=ValueError(link))
    visitor.get("/api/v1/series/", {"token": token})
    assert log.text.count("[hidden]") == 9
    for secret in (token, *(link.split("/")[-2] for link in links)):
        assert secret not in log.text
