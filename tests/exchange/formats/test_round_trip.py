"""Export, then import into an empty database, gives the same records."""

import io
import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from fatigue_db.exchange.datasets.wfd import read_wfd
from fatigue_db.exchange.formats import columns
from fatigue_db.exchange.reading import UnreadableFileError, read_sheets
from fatigue_db.history.documents import children, tracked_fields
from fatigue_db.history.recording import recording
from fatigue_db.records import models
from tests.exchange.formats.support import (
    AWKWARD,
    ENDINGS,
    add_series,
    csv_rows,
    empty_database,
    exported,
    import_bundle,
    make_records,
    read,
    reimport,
    stored,
)

each_format = pytest.mark.parametrize("ending", ENDINGS)
LETTERS = st.characters(exclude_categories=["Cs"], exclude_characters="\0")
PIECES = st.sampled_from(AWKWARD) | st.text(LETTERS, min_size=1, max_size=6)
TEXTS = st.lists(PIECES, min_size=1, max_size=3).map("".join)
STRESSES = st.floats(1e-6, 1e9)
RATIOS = st.none() | st.floats(allow_nan=False, allow_subnormal=False).filter(lambda r: r != 1)
COUNTS = st.integers(1, 10**15)
ENDS = st.tuples(st.sampled_from([*models.CYCLE_FIELDS.values()]), COUNTS).map(
    lambda end: {end[0]: end[1], "runout": end[0] == "cycles_n6"}
)
TEST = st.fixed_dictionaries(
    {"specimen": TEXTS, "stress_range": STRESSES, "stress_ratio": RATIOS},
    optional={"doubt": TEXTS, "remarks": TEXTS, "retested": st.booleans()},
)
SERIES = st.tuples(
    TEXTS, TEXTS, st.dictionaries(TEXTS, TEXTS, max_size=4), st.lists(st.tuples(TEST, ENDS))
)


def assert_round_trip(ending):
    before = stored(pictures=ending != "csv")
    reimport(exported(ending))
    assert stored() == before


def test_every_field_of_every_record_has_a_column():
    covered = {
        models.Source: [*columns.SOURCE_FIELDS, columns.ORIGIN],
        models.Series: [*columns.SERIES_FIELDS, columns.ORIGIN, columns.EXTRA],
        models.FatigueTest: columns.TEST_FIELDS,
        models.PreviousEvaluation: columns.PREVIOUS_FIELDS,
        **{models.NUMBERED_PARTS[name]: own for name, own in columns.PART_FIELDS.items()},
    }
    otherwise = {"id", "entered_by", "entered_at", "search_text", "position"}
    otherwise |= set(columns.DETAIL_FIELDS)
    for model, own in covered.items():
        assert set(tracked_fields(model)) - otherwise == {column.name for column in own}
    others = {models.SeriesSource, models.PropertyValue, models.PropertyChoice, models.Picture}
    # A check names a user of this site, so it is left to backups.
    others.add(models.PaperCheck)
    assert set(children(models.Series).values()) <= {*covered, *others}


def test_no_two_columns_of_a_csv_file_share_a_name(db):
    tables = columns.table_columns(
        [*columns.Property.objects.all(), columns.Property(key="own_a")], []
    )
    names = [columns.flat_name(table, c.name) for table, own in tables.items() for c in own]
    assert {name for name in names if names.count(name) > 1} == {"series"}


@each_format
def test_the_starter_data(db, ending):
    assert_round_trip(ending)
    assert models.FatigueTest.objects.count() == 312


@each_format
def test_every_field_and_awkward_values(made_up, ending):
    assert_round_trip(ending)
    assert (models.Source.objects.count(), models.Series.objects.count()) == (4, 4)


@each_format
@settings(
    max_examples=8,
    deadline=None,
    derandomize=True,
    suppress_health_check=[*HealthCheck],
    # Shrinking a failure would take minutes, and its message names the cell anyway.
    phases=[Phase.generate],
)
@given(drawn=st.lists(SERIES, min_size=3, max_size=5))
def test_any_text_and_any_number(db, ending, drawn):
    empty_database()
    for number, (name, title, extra, tests) in enumerate(drawn):
        source = models.Source.objects.create(title=title, authors=name, year=2000 + number)
        series = add_series(name, source, subseries=title, extra=extra)
        with recording():
            for values, end in tests:
                series.tests.create(**values, **end)
    assert_round_trip(ending)


@each_format
def test_files_of_version_1_are_still_read(db, ending):
    empty_database()
    make_records(long_text=100, spectrum="")
    expected = stored(pictures=False)
    reimport((Path(__file__).with_name("version_1") / f"made_up.{ending}").read_bytes())
    assert stored(pictures=False) == expected
    assert models.Picture.objects.count() == (0 if ending == "csv" else 2)


def test_every_twentieth_series_of_the_open_weld_workbook(db, public):
    empty_database()
    content = (public / "Weld-Fatigue-Database.xlsx").read_bytes()
    bundle = read_wfd(read_sheets(content))
    bundle.series = bundle.series[::20]
    cited = {key for series in bundle.series for key in series.sources}
    bundle.sources = [source for source in bundle.sources if source.key in cited]
    import_bundle(bundle, "workbook")
    assert models.Series.objects.count() == 238
    before, files = stored(), [exported(ending) for ending in ENDINGS]
    for content in files:
        reimport(content)
        assert stored() == before


def test_a_csv_file_says_that_it_lacks_pictures(made_up):
    assert "lacks the picture of a name / a subseries and 1.10" in read(exported("csv")).warnings[0]


def test_no_text_becomes_a_formula_or_a_number(made_up):
    sheet = openpyxl.load_workbook(io.BytesIO(exported("xlsx")))["Tests"]
    cells = {cell.value: cell.data_type for cell in sheet["B"]}
    assert {cells[text] for text in ("=1+1", "+49", "-x", "@a", "007", "1.10", "#N/A")} == {"s"}
    rows = csv_rows(exported("csv"))
    labels = {row["specimen"] for row in rows}
    assert {"'=1+1", "'+49", "'-x", "'@a", "'\tb", "''c", "'007", "'1.10", "7"} <= labels
    starts = {cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@\t"))}
    assert starts == {"-1", "-1.5"}


def test_a_newer_version_is_refused_by_name(db, monkeypatch):
    monkeypatch.setattr("fatigue_db.exchange.formats.write_json.FORMAT_VERSION", 7)
    with monkeypatch.context() as newer:
        newer.setattr("fatigue_db.exchange.reading.own_layout.FORMAT_VERSION", 7)
        newer.setattr("fatigue_db.exchange.reading.own_layout.CSV_FORMAT_VERSION", 7)
        files = [exported(ending, name="Worked example") for ending in ENDINGS]
    for content in files:
        with pytest.raises(UnreadableFileError, match=r"format version 7.* up to version [12]"):
            read(content)


@pytest.mark.parametrize(
    ("key", "value", "problem"),
    [
        ("stress_range", "265", 'series[0].tests[1], key stress_range: "265" is not a number.'),
        ("runout", "no", 'series[0].tests[1], key runout: "no" is not true or false.'),
        ("cycles_n0", 1.5, "series[0].tests[1], key cycles_n0: 1.5 is not a whole number."),
        ("specimen", "\ud800", 'series[0].tests[1], key specimen: "\\ud800" is not text.'),
        ("run_out", True, "series[0].tests[1]: there is no key 'run_out'."),
    ],
)
def test_a_bad_value_in_json_is_named(db, key, value, problem):
    document = json.loads(exported("json", name="Worked example"))
    document["series"][0]["tests"][1][key] = value
    assert read(json.dumps(document).encode()).errors == [problem]


def test_a_test_in_json_that_breaks_a_rule_is_named_by_its_series(db):
    document = json.loads(exported("json", name="Worked example"))
    document["series"][0]["tests"][1]["stress_range"] = -5
    with pytest.raises(UnreadableFileError, match=r"^Series\[0\]\.tests\[1\], column stress_range"):
        reimport(json.dumps(document).encode())


def test_json_that_is_cut_short_or_foreign_is_refused(db):
    with pytest.raises(UnreadableFileError, match="cut short"):
        read(exported("json")[:-9])
    with pytest.raises(UnreadableFileError, match="no export of Fatigue DB"):
        read(b'{"count": 0, "results": []}')


def test_other_files_are_not_ours(db):
    lab_sheet = Path(__file__).parents[1] / "reading" / "inputs" / "lab_sheet.xlsx"
    assert read(lab_sheet.read_bytes()) is None
    assert read(b"series,stress_range,cycles\nA,100,1e6") is None
