"""Importing what is there already adds nothing, and overwrites nothing."""

import pytest

from fatigue_db.imports.tasks import ImportJob
from fatigue_db.records.models import Series
from tests.exchange.formats.support import ENDINGS, exported
from tests.imports.support import ADDS_OWN, OWN, holdings, stresses_of
from tests.support import ids_of, series_named


def test_the_same_tests_under_another_name_and_saved_otherwise(send):
    send()
    before = holdings()
    heading, *rows = OWN.decode().replace(",", ";").splitlines()
    for content in (OWN, "\r\n".join([heading, *reversed(rows)]).encode("utf-16")):
        answer = send(content, "copy.txt")
        assert answer["summary"] == f"Nothing was added. Already there: {ADDS_OWN}"
        assert [row["id"] for row in answer["series"]] == ids_of("own")
    assert holdings() == before


def test_a_correction_survives_the_same_file(send):
    send()
    series_named("own").tests.filter(stress_range=411).update(stress_range=414)
    answer = send()
    assert "An import overwrites nothing" in answer["warnings"][0]
    assert stresses_of("own") == [414, 333, 287, 61]


def test_the_same_file_read_in_another_way_is_warned_of(send):
    first = send()
    answer = send(stress_is="amplitude", dry_run="true")
    assert any(f"imported before, as import {first['id']}" in w for w in answer["warnings"])


def test_of_two_previews_of_one_file_only_the_first_to_be_confirmed_adds(send, contributor):
    previews = [send(dry_run="true") for _ in range(2)]
    answers = [contributor.post(f"{one['url']}confirm/").json() for one in previews]
    assert [answer["counts"]["tests"] for answer in answers] == [4, 0]


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_export_adds_only_the_series_that_is_missing(send, ending):
    content, stresses = exported(ending), stresses_of("End plate A")
    Series.objects.filter(name="End plate A").delete()
    answer = send(content, f"all.{ending}")
    ImportJob.execute(answer["id"])
    assert (Series.objects.count(), stresses_of("End plate A")) == (38, stresses)


def test_the_export_of_some_tests_of_a_series_adds_nothing(send):
    answer = send(exported("csv", name="Worked example", cycles="..1e5"))
    assert (answer["counts"]["tests"], answer["already_there"]["tests"]) == (0, 3)


def test_an_export_takes_no_option_that_would_be_passed_over(send):
    answer = send(exported("csv", name="Worked example"), stress_is="amplitude")
    assert "takes no stress_is" in answer["error"]
