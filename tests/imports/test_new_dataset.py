"""A data set that is only registered can be imported, whatever its kind of file."""

import pytest

from fatigue_db.exchange import datasets
from fatigue_db.exchange.formats.bundle import Bundle, SeriesDraft, SourceDraft
from tests.imports.support import stresses_of

FILES = [b'{"made-up collection": 1}', b"made-up collection\n"]


@pytest.fixture
def register(monkeypatch):
    def register_dataset(**flags):
        def read(content, sheets):
            if b"made-up collection" not in content:
                return None
            source = SourceDraft("a", {"authors": "A. Author", "title": "T"}, "Entry 1")
            tests = [{"stress_range": 3000.0, "cycles_n0": 123_000, "runout": False}]
            series = SeriesDraft({"name": "collected"}, "Entry 1", ["a"], tests=tests)
            return Bundle("The made-up collection.", [source], [series], **flags)

        monkeypatch.setattr(datasets, "DATASETS", (*datasets.DATASETS, read))

    return register_dataset


@pytest.mark.parametrize("content", FILES)
def test_its_records_are_stored(register, send, content):
    register()
    assert send(content)["status"] == "done"
    assert stresses_of("collected") == [3000]


@pytest.mark.parametrize("judged", [False, True])
def test_tests_that_it_has_judged_draw_no_second_warning(register, send, judged):
    register(tests_are_judged=judged)
    warnings = " ".join(send(FILES[0])["warnings"])
    assert ("3000 MPa is an unusual stress range" in warnings) is not judged


def test_other_json_is_still_refused(register, send):
    register()
    assert "no export of Fatigue DB" in send(b'{"other": 1}')["error"]
