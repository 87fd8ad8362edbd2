"""PostgreSQL databases that last for one test."""

from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg


@contextmanager
def postgresql_database(server_url, name, template="DEFAULT"):
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
