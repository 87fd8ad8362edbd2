"""A series' category on its own page and on the pages of evaluations."""

import pytest

from fatigue_db.analysis.freshness import is_out_of_date
from tests.support import page_of, rows_of, text_of


def marks_today(page):
    rows = page.find(id="catalogue").find_next("dd").select("div:has(.mark)")
    return [(text_of(row.strong), text_of(row.select_one(".mark"))) for row in rows]


def catalogue_box(client, evaluation):
    return text_of(page_of(client.get(evaluation.get_absolute_url())).find(id="catalogue-category"))


@pytest.mark.parametrize(
    ("values", "summary", "marks"),
    [
        ({"l": 90}, "63", [("63", "applies")]),
        ({"l": 150}, "50 or 56", [("56", "candidate"), ("50", "candidate")]),
        ({"l": 50}, "80", [("80", "applies")]),
    ],
)
def test_the_series_page_names_and_marks_it(reader, series_of, values, summary, marks):
    page = page_of(reader.get(series_of("8.5-1", **values).get_absolute_url()))
    assert text_of(page.select_one("#series-category strong")) == summary
    assert marks_today(page) == marks


def test_a_result_keeps_the_category_of_its_time(reader, series_of, evaluated):
    series = series_of("8.5-1", l=90)
    evaluation = evaluated(series.name)
    series.property_values.update(value=40)
    assert "63 detail 8.5-1 Settled by l = 90" in catalogue_box(reader, evaluation)
    assert not is_out_of_date(evaluation)


def test_a_result_stored_without_properties_shows_all_candidates(reader, series_of, evaluated):
    evaluation = evaluated(series_of("8.5-1", l=90).name)
    outcome = evaluation.outcomes.get()
    del outcome.series[0]["properties"]
    evaluation.outcomes.update(series=outcome.series)
    box = catalogue_box(reader, evaluation)
    assert "40 to 80 detail 8.5-1" in box
    assert "were not stored" in box
    assert "Not reported" not in box


def test_pooled_series_that_differ_are_told_apart(reader, series_of, evaluated):
    evaluation = evaluated(*(series_of("8.5-1", l=length).name for length in (90, 95, 50)))
    box = catalogue_box(reader, evaluation)
    assert "63 detail 8.5-1 (2 series) 80 detail 8.5-1 (1 series)" in box
    page = page_of(reader.get(evaluation.get_absolute_url()))
    assert marks_today(page) == [("80", "applies to some"), ("63", "applies to some")]


def test_series_by_series_each_has_its_own(reader, series_of, evaluated):
    made = [series_of("8.4-1", L=200), series_of("8.3-5", t=40), series_of("8.5-7a")]
    evaluation = evaluated(*(series.name for series in made), mode="each")
    rows = rows_of(page_of(reader.get(evaluation.get_absolute_url())).table)
    assert [row["Catalogue"] for row in rows] == ["56", "90; size factor applies", "80 (proposed)"]
