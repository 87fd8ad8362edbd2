"""Reads the settings from environment variables, with defaults that need no configuration."""

import json
import os
import re
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from filelock import FileLock
from platformdirs import user_data_path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates/, static/ and fixtures/ inside the package; a clone has them beside it.
ASSETS = PACKAGE if (PACKAGE / "static").is_dir() else PACKAGE.parent
# As `check --deploy` demands.
MIN_KEY_LENGTH, MIN_KEY_UNIQUE_CHARACTERS = 50, 5


def read_fixture(name: str) -> Any:
    """Return the parsed JSON of the bundled fixture with this name."""
    return json.loads((ASSETS / "fixtures" / f"{name}.json").read_text(encoding="utf-8"))


def use_settings() -> None:
    """Point Django at this project's settings, unless DJANGO_SETTINGS_MODULE is already set."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fatigue_db.settings")


def text(name: str) -> str:
    """Return an environment variable without surrounding spaces, or "" if it is unset."""
    return os.environ.get(name, "").strip()


def switch(name: str) -> bool:
    """Return an environment variable as a boolean, False if it is unset."""
    value = text(name).lower()
    if value in ("1", "true", "yes", "on"):
        return True
    if value in ("", "0", "false", "no", "off"):
        return False
    raise ImproperlyConfigured(f"{name} must be 1 or 0, not {value!r}.")


def whole_number(name: str, default: int) -> int:
    """Return an environment variable as an integer from 1 to 1,000,000."""
    value = text(name) or str(default)
    if not (value.isdecimal() and len(value) < 10 and 1 <= int(value) <= 1_000_000):
        raise ImproperlyConfigured(
            f"{name} must be a whole number from 1 to 1,000,000, not {value!r}."
        )
    return int(value)


def home() -> Path:
    """Return the data folder, and create it if it is missing."""
    folder = Path(text("FATIGUE_DB_HOME") or user_data_path("fatigue-db", appauthor=False))
    folder = folder.expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be created ({error.strerror}). "
            "Set FATIGUE_DB_HOME to a folder that you may write to."
        ) from error
    return folder


def secret_key() -> str:
    """Return SECRET_KEY, or else a key that is generated once and kept in the data folder."""
    if key := text("SECRET_KEY"):
        if site_url() and (len(key) < MIN_KEY_LENGTH or len(set(key)) < MIN_KEY_UNIQUE_CHARACTERS):
            raise ImproperlyConfigured(
                f"A public site needs a SECRET_KEY of {MIN_KEY_LENGTH} or more random characters. "
                "`openssl rand -hex 32` makes one."
            )
        return key
    path = home() / "secret-key"
    # A server and a worker that start together must end up with the same key.
    with FileLock(path.with_suffix(".lock")):
        path.touch(mode=0o600)
        if not path.read_text().strip():
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text().strip()


def database() -> dict[str, Any]:
    """Return the database settings: PostgreSQL if DATABASE_URL is set, else SQLite."""
    if url := text("DATABASE_URL"):
        if not url.startswith(("postgres://", "postgresql://")):
            raise ImproperlyConfigured(
                "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/NAME. "
                "Leave it unset for SQLite."
            )
        try:
            settings: dict[str, Any] = environ.Env.db_url_config(url)
        except ValueError as error:
            raise ImproperlyConfigured(f"DATABASE_URL cannot be read: {error}") from error
        settings["OPTIONS"] = {"connect_timeout": 10, **settings.get("OPTIONS", {})}
        return {**settings, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(home() / "fatigue.sqlite3"),
        "OPTIONS": {
            # A deferred transaction that turns to writing fails at once, without the timeout.
            "transaction_mode": "IMMEDIATE",
            # A write waits for the one before it, which may be a whole import.
            "timeout": whole_number("FATIGUE_DB_SQLITE_WAIT_SECONDS", 600),
        },
    }


def redis_url() -> str:
    url = text("REDIS_URL")
    if url and not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise ImproperlyConfigured(
            "REDIS_URL must look like redis://HOST:PORT/0. Leave it unset to evaluate inside "
            "the server."
        )
    return url


def allowed_hosts() -> list[str]:
    extra_hosts = [host.strip() for host in text("FATIGUE_DB_ALLOWED_HOSTS").split(",")]
    public_host = urlsplit(site_url()).hostname
    return ["localhost", "127.0.0.1", "[::1]", *filter(None, [public_host, *extra_hosts])]


def site_url() -> str:
    """Return the public URL at which a TLS proxy serves the site, or "" if there is none."""
    url = text("FATIGUE_DB_URL").lower().removesuffix("/")
    if url and not re.fullmatch(r"https://[a-z0-9.-]+(:[0-9]{1,5})?", url):
        raise ImproperlyConfigured(
            "FATIGUE_DB_URL must look like https://HOST or https://HOST:PORT, with no path. "
            "Leave it unset where no TLS proxy stands before the site."
        )
    return url.removesuffix(":443")


def figshare_url() -> str:
    """Return the address of figshare's API, without a closing slash."""
    url = text("FATIGUE_DB_FIGSHARE_URL") or "https://api.figshare.com/v2"
    if not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", url):
        raise ImproperlyConfigured(
            "FATIGUE_DB_FIGSHARE_URL must look like https://HOST/PATH. Leave it unset for "
            "figshare itself."
        )
    return url.rstrip("/")


def proxies() -> int:
    """Return the number of proxies in front of the site."""
    count = text("FATIGUE_DB_PROXIES") or ("1" if site_url() else "0")
    if not re.fullmatch("[0-9]", count):
        raise ImproperlyConfigured(f"FATIGUE_DB_PROXIES must be from 0 to 9, not {count!r}.")
    return int(count)
