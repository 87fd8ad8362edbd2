"""What must hold on all pages: explained headings, live links, text that stays text."""

import json

import pytest
from django.db import connection, models
from django.test.utils import CaptureQueriesContext

from fatigue_db.derivation.state.upkeep import current_state
from fatigue_db.records import sections
from fatigue_db.records.models import (
    FatigueTest,
    Material,
    PreviousEvaluation,
    Series,
    Source,
    WeldRun,
)
from fatigue_db.records.search.index import current_index
from tests.support import END_PLATES, page_of, series_named, text_of

MARKUP = "</script><u x='\">"
TABLES = ["/series/", *(f"/tables/{slug}/" for slug in sections.TABLE_SECTIONS), "/sources/"]
REST_LISTS = [f"/api/v1/{name}/" for name in ("series", "tests", "sources", "evaluations")]


@pytest.fixture
def addresses(evaluated):
    """Gives the pages with tables, after making the evaluations that some of them show."""
    series = series_named("End plate TB")
    plates = list(Series.objects.filter(name__in=END_PLATES).values_list("pk", flat=True))

    def make():
        search = {"id": list(map(str, plates))}
        exclude = [{"test": series.tests.first().pk, "reason": MARKUP}]
        pooled = evaluated(search=search, exclude=exclude).get_absolute_url()
        each = evaluated(search=search, mode="each").get_absolute_url()
        return [
            *("/", "/background/", "/evaluations/", *TABLES),
            *(series.get_absolute_url(), series.cited_sources[0].get_absolute_url()),
            f"/evaluations/new/?series={series.pk}",
            *(f"{pooled}compare/", f"{pooled}report/", f"{each}report/"),
            "/influences/?field=detail",
            *(pooled, f"{pooled}again/", each, f"{each}series/{series.pk}/"),
        ]

    return make


def test_every_column_heading_leads_to_its_explanation(reader, addresses):
    entries = page_of(reader.get("/fields/")).select(".glossary > div")
    explained = {f"/fields/#{entry['id']}": text_of(entry.dd) for entry in entries}
    assert len(explained) == len(entries)
    for address in addresses():
        headings = page_of(reader.get(address)).select("th")
        assert headings, address
        for heading in headings:
            assert explained.get(heading.select_one("a.explain")["href"]), (address, heading)


@pytest.mark.parametrize(
    "model", [Source, Series, Material, WeldRun, FatigueTest, PreviousEvaluation]
)
def test_every_field_is_in_exactly_one_category(model):
    shown = [name for s in sections.ALL_SECTIONS for owner, name in s.fields if owner is model]
    fields = [*model._meta.fields, *model._meta.many_to_many]
    entered = {field.name for field in fields if field.editable} - {"id", "series", "position"}
    assert sorted(shown) == sorted(entered)


def test_no_link_is_dead_and_nothing_loads_from_another_host(curator, addresses):
    links = set()
    for address in addresses():
        page = page_of(curator.get(address))
        links |= {link["href"].split("#")[0] for link in page.select("a[href^='/']")}
        loaded = [tag.get("src") or tag["href"] for tag in page.select("[src], link")]
        assert all(source.startswith(("/static/", "/scripts/")) for source in loaded)
        links |= set(loaded)
    assert len(links) > 60
    assert [link for link in links if curator.get(link).status_code != 200] == []


def test_users_text_stays_text(reader, addresses):
    for model in (Source, Series, Material, WeldRun, FatigueTest, PreviousEvaluation):
        texts = [f for f in model._meta.fields if isinstance(f, models.CharField) and f.editable]
        # A spectrum holds only numbers.
        free = [field.name for field in texts if not field.choices and field.name != "spectrum"]
        model.objects.update(**dict.fromkeys(free, MARKUP))
    Series.objects.update(extra={MARKUP: MARKUP})
    for address in addresses():
        page = page_of(reader.get(address))
        assert page.find("u") is None, address
        assert (MARKUP in page.get_text()) == (
            address not in ("/", "/background/", "/evaluations/") and "compare" not in address
        )
        if figure := page.find(id="figure"):
            assert "<u" not in json.dumps(json.loads(figure.string)), address


@pytest.mark.parametrize("address", ["/", "/evaluations/", *TABLES, *REST_LISTS])
def test_queries_do_not_grow_with_the_rows(reader, evaluated, address):
    def queries():
        current_index()
        if address == "/":
            current_state()
        with CaptureQueriesContext(connection) as captured:
            assert reader.get(address).status_code == 200
        return len(captured)

    for name in END_PLATES:
        evaluated(name)
    with_many = queries()
    kept = series_named("End plate TB")
    Series.objects.exclude(pk=kept.pk).delete()
    Source.objects.exclude(series=kept).delete()
    assert with_many == queries() <= 20


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("/nowhere/", 404, "nothing at this address"),
        ("/series/99999/", 404, "no series with the ID 99999"),
        (f"/series/{10**30}/", 404, "no series with the ID"),
        (f"/series/{10**30}/picture/", 404, "no series with the ID"),
        ("/series/1/picture/", 404, "has no picture"),
        ("/evaluations/99999/", 404, "no evaluation with the ID 99999"),
        ("/tables/paint/", 404, "no such table"),
        ("/series/?detial=8.5-1", 400, "detial: There is no such parameter"),
        ("/series/?detail=8.5-77", 400, "no detail “8.5-77”"),
        ("/sources/?q=%00", 400, "NUL"),
        ("/evaluations/new/?series=abc", 400, "An ID is a positive whole number"),
        ("/evaluations/new/?series=99999", 400, "no series with the ID 99999"),
        ("/evaluations/new/?filter=name%3Dnone", 400, "No series matches"),
        ("/evaluations/new/?filter=name%3D%2500", 400, "Null characters"),
        ("/evaluations/new/?filter=detail%3D%2500", 400, "detail"),
        ("/evaluations/new/?serie=1", 400, "no parameter “serie”"),
    ],
)
def test_a_bad_address_gets_its_cause(reader, address, status, cause):
    assert cause in text_of(page_of(reader.get(address), status).main)


def test_an_unknown_host_name_says_what_to_set(visitor):
    page = page_of(visitor.get("/", headers={"Host": "fatigue.invalid"}), 400)
    assert "FATIGUE_DB_ALLOWED_HOSTS" in text_of(page.main)
