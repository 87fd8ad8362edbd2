"""An export of ours gives the verdicts, notes and warnings of the series that it holds."""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.cli import main
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.formats.write_xlsx import write_template
from fatigue_db.exchange.reading import own_layout, read_tests
from fatigue_db.history.recording import recording
from fatigue_db.records.models import Series
from tests.design.support import HALVES
from tests.design.test_standing import STANDING
from tests.design.test_validity import STEP_ONLY, lattice_joint, made, result_of
from tests.exports.test_evaluations import download
from tests.pages.test_own_tests import send
from tests.support import CYCLES, STRESS, page_of, series_named, text_of


def of_detail(code):
    return lambda: list(Series.objects.filter(detail__code=code))


@recording()
def unlike_in_everything():
    odd = made("Odd", "8.1-6", "HFMI", temperature=300, loading="shear", stress_concept="notch")
    odd.post_treatments.create(position=2, treatment="stress relieved")
    for position, family in enumerate(("steel", "stainless steel"), start=1):
        odd.materials.create(position=position, family=family)
    plain = made("Plain", "8.5-1", "none", temperature=-20.5, loading="axial", corrosive=False)
    plain.materials.create(position=1, family="steel")
    varied = made("Varied", constant_amplitude=False, stress_concept="nominal")
    # Other tests than the first's, or the stored series would be suspected of being duplicates.
    for series, stress in ((plain, 0.7), (varied, 1.4)):
        for test in series.tests.all():
            test.stress_range = round(test.stress_range * stress)
            test.cycles_n4 = round(test.cycles_n4 * stress ** (test.pk % 4 + 1))
            test.save()
    return [odd, plain, varied]


def with_restarts():
    series = made("Restarted", "8.2-4")
    series.property_choices.create(definition=Property.objects.get(key="restarts"), value="with")
    return [series]


CASES = {
    "8.4-6": of_detail("8.4-6"),
    "8.3-5": of_detail("8.3-5"),
    "unreported": lambda: [
        Series.objects.filter(corrosive=True).first(),
        series_named("Worked example"),
    ],
    "unlike": unlike_in_everything,
    "limits": lambda: [lattice_joint("Joint", t0=9, ti=6)],
    "choice": with_restarts,
}


def said(result):
    return result["category"], result.get("category_note"), result["warnings"]


@pytest.mark.parametrize("form", ["csv", "xlsx", "evaluation"])
@pytest.mark.parametrize("case", CASES)
def test_an_export_is_judged_as_its_series(api, reader, evaluated, tmp_path, capsys, case, form):
    ids = [str(series.pk) for series in CASES[case]()]
    evaluation = evaluated(search={"id": ids}, slope=3)
    stored = result_of(api, evaluation)
    if form == "evaluation":
        content = download(api, evaluation, "xlsx")
    else:
        content = api.get(f"/api/v1/exports/search.{form}", {"id": ids}).getvalue()

    (path := tmp_path / "export").write_bytes(content)
    assert main(["evaluate", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert said(printed) == said(stored)
    assert printed["strength_characteristic"] == pytest.approx(stored["strength_characteristic"])

    page = send(reader, file=SimpleUploadedFile("export", content), slope="3")
    stored_page = page_of(reader.get(evaluation.get_absolute_url()))
    for name in ("strength", "category", "category-note", "warnings", "catalogue-category"):
        ours, theirs = (one.find(id=name) for one in (page, stored_page))
        assert (ours and text_of(ours)) == (theirs and text_of(theirs))
    body = page.find(id="design-tests").string
    for query in ("", "curve=en:71&curve=hfmi-corrosion:125&curve=line:71"):
        answer = api.post(f"{STANDING}?{query}", body, "application/json").json()
        assert answer == api.get(f"{STANDING}?evaluation={evaluation.pk}&{query}").json()


def test_corroded_tests_confirm_nothing_on_the_page_or_in_the_terminal(
    api, reader, tmp_path, capsys
):
    content = api.get("/api/v1/exports/search.csv?detail=8.4-6").getvalue()
    page = send(reader, file=SimpleUploadedFile("export.csv", content), detail="8.4-6")
    address = page.find(id="design-curves")["data-address"]
    panel = page_of(reader.post(address, {"tests": page.find(id="design-tests").string}))
    assert "no verdict" in text_of(panel.table)
    assert "confirm" not in text_of(panel.table)
    (path := tmp_path / "export.csv").write_bytes(content)
    for flags in ([], ["--each"], ["--compare"]):
        main(["evaluate", str(path), *flags])
        assert STEP_ONLY in capsys.readouterr().out


def test_an_exported_spectrum_is_not_read_and_so_gives_no_verdict(api, reader):
    series = made("Blocks", "8.4-6", constant_amplitude=False, spectrum=HALVES)
    content = api.get(f"/api/v1/exports/search.csv?id={series.pk}").getvalue()
    page = send(reader, file=SimpleUploadedFile("export.csv", content))
    assert STEP_ONLY in text_of(page.find(id="category-note"))
    answer = api.post(STANDING, page.find(id="design-tests").string, "application/json").json()
    assert {verdict["confirmed"] for verdict in answer["curves"]} == {None}


def filled_template(key="A", **cells):
    book = load_workbook(io.BytesIO(b"".join(write_template())))
    tests = [
        {"series": key, "stress_range": s, "cycles": n} for s, n in zip(STRESS, CYCLES, strict=True)
    ]
    for name, rows in (("Series", [{"series": "A", **cells}]), ("Tests", tests)):
        headings = [cell.value.split(" [")[0] for cell in book[name][1]]
        for line, row in enumerate(rows, start=2):
            for heading, value in row.items():
                book[name].cell(line, headings.index(heading) + 1, value)
    book.save(content := io.BytesIO())
    return read_tests(content.getvalue())


def test_the_template_is_read_as_loosely_as_it_is_imported(db):
    tests = filled_template(
        detail="8,4–6",
        corrosive="Ja",
        temperature="20,5",
        post_treatment_1_treatment="As welded",
        material_1_family="Steel",
        material_2_family="unknown",
        loading="n/a",
    )
    assert tests.warnings == []
    assert {name: set(labels) for name, labels in tests.sample().traits.items()} == {
        "detail": {"8.4-6"},
        "material_family": {"steel"},
        "treatment": {"none"},
        "corrosion": {"corroded"},
        "temperature": {"20.5"},
    }


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        ({"corrosive": "salt"}, "corrosive: 'salt' cannot be read, and counts as unknown"),
        ({"temperature": "hot"}, "temperature: 'hot' cannot be read"),
        ({"post_treatment_2_treatment": "UIT"}, "'UIT' cannot be read, and counts as other"),
        ({"spectrum": "Gauss"}, "overrates the strength"),
        ({"key": "B", "corrosive": "yes"}, "no row for the series 'B'"),
    ],
)
def test_what_cannot_be_read_of_a_series_is_named(db, cells, warning):
    (found,) = filled_template(**cells).warnings
    assert warning in found


def test_the_reader_knows_every_choice_and_detail(db):
    fields = [*columns.SERIES_FIELDS, *columns.PART_FIELDS["materials"]]
    by_name = {c.name: c for c in (*fields, *columns.PART_FIELDS["post_treatments"])}
    for name in own_layout.CHOICES.keys() - {"amplitude"}:
        assert own_layout.CHOICES[name].keys() == dict(by_name[name].choices).keys()
        for value, label in by_name[name].choices:
            assert label in (value, *own_layout.CHOICES[name][value])
    assert all(own_layout.DETAIL_CODE.fullmatch(detail.code) for detail in Detail.objects.all())


@pytest.mark.parametrize(
    ("place", "body"),
    [
        ({"series": 1}, {"series": [{}]}),
        ({}, {"series": [{}]}),
        ({"series": 0}, {}),
        ({"series": 0}, {"series": [{}], "corrosive": True}),
        ({"series": 0}, {"series": [{"detail": "9.9-9"}]}),
    ],
)
def test_series_that_do_not_fit_their_tests_are_refused(api, place, body):
    tests = [{"stress_range": 100, "cycles": 1e6, **place}]
    response = api.post(STANDING, {"tests": tests, **body}, "application/json")
    assert response.status_code == 400
    assert "series" in response.json()["detail"]
