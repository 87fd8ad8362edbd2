"""No test drops out of the run on the second database by mistake."""

import re

from tests.support import ROOT

TESTS = ROOT / "tests"
READS_THE_URL = re.compile(r"""(environ\.get\(|environ\[|getenv\()["']DATABASE_URL""")


def test_the_database_url_comes_from_its_fixture():
    readers = [
        path.relative_to(TESTS).as_posix()
        for path in TESTS.rglob("*.py")
        if not path.is_relative_to(TESTS / "live")
        and READS_THE_URL.search(path.read_text(encoding="utf-8"))
    ]
    assert readers == ["conftest.py"], "Use the fixture database_url, or CI skips PostgreSQL."
