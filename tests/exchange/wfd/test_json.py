"""The collection as a pair of JSON files, loose or in an archive."""

import io
import json
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from fatigue_db.exchange.datasets import as_one_file, read_dataset
from fatigue_db.exchange.datasets.wfd import files
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading import read_sheets
from tests.exchange.wfd.support import saved
from tests.figshare import PARAMETER_KEYS, json_pair

TEST_KEYS = ("dataset_id", "life_n", "stress_range", "runout")
JOINT = {
    "dataset_id": 7,
    "title": "Invented welds at −40 °C",
    "doi": "10.1234/Made.Up",
    "year_of_publication": 2011,
    "base_material": "S355J2",
    "base_yield_strength": "380",
    "weld_material": "G3Si1 wire",
    "welding_joint": "Butt joint",
    "welding_speed": "5",
    "fatigue_specimen_thickness": "12.5",
    "load_ratio": "0",
}
TESTS = [
    dict(zip(TEST_KEYS, row, strict=True)) for row in [(7, 1.2e5, 210.5, 0), (7, 5e6, 90.0, 1)]
]


def read_file(content):
    return read_dataset(content, lambda: read_sheets(content))


def read(pair):
    return read_file(as_one_file(list(pair.items()))[1])


def records(bundle):
    assert bundle.errors == []
    return [(source.values, source.origin) for source in bundle.sources], [
        (s.values, s.sources, s.parts, s.properties, s.tests, s.origin) for s in bundle.series
    ]


def usual():
    return json_pair([JOINT], TESTS)


def changed(name, change=lambda record: record, **beside):
    """The usual pair, with each record of one file changed, and further keys beside `data`."""
    data = [change(record) for record in json.loads(usual()[name])["data"]]
    return usual() | {name: json.dumps({**beside, "data": data}).encode()}


def renamed(old, new):
    return lambda record: {new if key == old else key: value for key, value in record.items()}


def without(old):
    return lambda record: {key: value for key, value in record.items() if key != old}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def refusal(pair):
    try:
        return " ".join(read(pair).errors)
    except UnreadableFileError as error:
        return str(error)


def test_the_pair_gives_a_series_with_the_workbooks_headings():
    ((source, origin),), ((values, _, parts, properties, tests, _),) = records(read(usual()))
    assert (origin, source["year"]) == ("wfd:10.1234/made.up", 2011)
    assert (values["name"], values["filler"]) == ("WFD 7", "G3Si1 wire")
    assert (parts["materials"][0]["yield_min"], properties) == (380, {"plate_thickness": 12.5})
    assert values["extra"].items() >= {"Welding Speed (mm/s)": "5", "Year": "2011"}.items()
    assert "Processing" not in values["extra"]
    assert tests == [
        {"stress_range": 210.5, "cycles_n0": 120_000, "runout": False, "stress_ratio": 0},
        {"stress_range": 90, "cycles_n6": 5_000_000, "runout": True, "stress_ratio": 0},
    ]


def test_the_whole_workbook_and_its_json_give_the_same_records(public):
    path = public / "Weld-Fatigue-Database.xlsx"
    workbook = CalamineWorkbook.from_path(str(path))
    tables = (
        [dict(zip(keys, row, strict=True)) for row in workbook.get_sheet_by_name(name).to_python()]
        for name, keys in (("parameter", PARAMETER_KEYS), ("S-N", TEST_KEYS))
    )
    from_json = records(read(json_pair(next(tables)[2:], next(tables)[1:])))
    assert len(from_json[1]) == 4753
    assert from_json == records(read_file(path.read_bytes()))


def replacing(old, new):
    return lambda record: {key: new if value == old else value for key, value in record.items()}


ALIKE = {
    "numbers as text": changed("S-N.json", lambda r: {k: f" {v}" for k, v in r.items()}),
    "text as numbers": changed(
        "parameter.json", lambda r: r | {"load_ratio": 0, "fatigue_specimen_thickness": 12.5}
    ),
    "true and false": changed("S-N.json", lambda r: r | {"runout": bool(r["runout"])}),
    "null": changed("parameter.json", replacing("-", None)),
    "NaN": changed("parameter.json", replacing("-", float("nan"))),
    "keys left out": usual() | {"parameter.json": json.dumps({"data": [JOINT]}).encode()},
    "sorted keys": changed("parameter.json", lambda r: dict(sorted(r.items()))),
    "capitals": changed("S-N.json", lambda r: {k.upper(): v for k, v in r.items()}),
    "an empty further key": changed("S-N.json", lambda r: r | {"note": "-"}),
    "units": changed("S-N.json", units={"life_n": "Cycles", "stress_range": "N/mm²", "runout": 1}),
    "units in a list": changed("S-N.json", units=[None, "cycle", "MPa", "-"]),
    "units of parameters": changed(
        "parameter.json", units={"fatigue_temp": "℃", "frequency": {"unit": "Hz"}, "UT": "text"}
    ),
    "a bare list": usual() | {"S-N.json": json.dumps(TESTS).encode()},
    "UTF-16": {name: text.decode().encode("utf-16") for name, text in usual().items()},
    "a byte order mark": {name: b"\xef\xbb\xbf" + text for name, text in usual().items()},
    "swapped names": dict(zip(reversed(usual()), usual().values(), strict=True)),
    "other names": dict(zip(["a.txt", "b"], usual().values(), strict=True)),
    "a zip": {
        "all.zip": zipped(
            {f"json/{name}": text for name, text in usual().items()}
            | {"__MACOSX/json/._S-N.json": b"\0\5", "readme.txt": b"", "meta.json": b"{}"}
        )
    },
    "a zip in a zip": {"all.zip": zipped({"json.zip": zipped(usual())})},
}


@pytest.mark.parametrize("form", ALIKE)
def test_other_ways_to_write_it_read_the_same(form):
    assert records(read(ALIKE[form])) == records(read(usual()))


def extra_of(bundle):
    return records(bundle)[1][0][0]["extra"]


def test_unknown_keys_are_kept():
    bundle = read(changed("parameter.json", lambda r: r | {"humidity": 55, "passes": ["a", "b"]}))
    assert extra_of(bundle).items() >= {"humidity": "55", "passes": '["a", "b"]'}.items()


def test_a_key_whose_name_was_guessed_is_known_by_its_place():
    bundle = read(changed("parameter.json", renamed("weld_material", "filler_metal")))
    assert records(bundle) == records(read(usual()))
    assert "by their place: 'filler_metal' as 'Weld Material'" in bundle.warnings[-1]


def test_no_other_key_is_known_by_its_place():
    bundle = read(changed("parameter.json", renamed("fatigue_specimen_thickness", "width")))
    assert (extra_of(bundle)["width"], bundle.series[0].properties) == ("12.5", {})
    assert "lacks 'fatigue_specimen_thickness'" in bundle.warnings[-1]


def test_a_value_that_is_only_kept_keeps_its_own_unit():
    extra = extra_of(read(changed("parameter.json", units={"welding_speed": "cm/min"})))
    assert (extra["Welding Speed (cm/min)"], "Welding Speed (mm/s)" in extra) == ("5", False)


def test_loads_are_reported_and_not_taken_for_stresses():
    loads = changed("S-N.json", renamed("stress_range", "load_range"))["S-N.json"]
    bundle = read(usual() | {"L-N.json": loads})
    assert records(bundle) == records(read(usual()))
    assert "File 'L-N.json' is not imported: it holds load ranges" in " ".join(bundle.warnings)
    assert "also needs S-N.json" in refusal(usual() | {"S-N.json": loads})


def with_tests(text):
    return usual() | {"S-N.json": text}


def with_value(**values):
    return changed("S-N.json", lambda record: record | values)


REFUSED = {
    "also needs parameter.json": {"S-N.json": usual()["S-N.json"]},
    "also needs S-N.json": {"parameter.json": usual()["parameter.json"]},
    "'S-N.json' and 'copy.json' each hold": usual() | {"copy.json": usual()["S-N.json"]},
    "'notes.json' is not JSON with their records": usual() | {"notes.json": b"{}"},
    "'stress_range' in 'ksi', but only MPa": changed("S-N.json", units={"stress_range": "ksi"}),
    "'Stress' in 'Pa'": changed("S-N.json", units={"Stress": "Pa"}),
    "'stress_range' in 'GPa'": changed("S-N.json", units=["", "cycles", "GPa", ""]),
    "'life_n' in '10^3 cycles'": changed("S-N.json", units={"life_n": "10^3 cycles"}),
    "1 must mean a run-out": changed("S-N.json", units={"runout": "0 = run-out, 1 = failed"}),
    "in 'in', but only mm": changed("parameter.json", units={"fatigue_specimen_thickness": "in"}),
    "which key has which unit": changed("S-N.json", units=["MPa"]),
    "lacks 'stress_range'": changed("S-N.json", renamed("stress_range", "stress_amplitude")),
    "lacks 'runout'": changed("S-N.json", without("runout")),
    "lacks 'doi'": changed("parameter.json", without("doi")),
    "a new key, 'stress_type'": with_value(stress_type="amplitude"),
    "'S-N.json', record 2, key 'runout': '' is not": with_value(runout=None),
    "record 1, key 'life_n': '1,200' is not": with_value(life_n="1,200"),
    "key 'life_n': 'inf' is not": with_value(life_n=10**400),
    "key 'stress_range': '' is not": with_value(stress_range=float("nan")),
    "file 'parameter.json' has no dataset_id 8": with_value(dataset_id=8),
    "record 2 repeats dataset_id 7 of record 1": json_pair([JOINT, JOINT], TESTS),
    "record 1 holds a NUL": changed("parameter.json", lambda r: r | {"title": "\ud800"}),
    "'S-N.json' is incomplete or damaged": with_tests(usual()["S-N.json"][:-20]),
    "'S-N.json' is empty": with_tests(b""),
    "has no list of records": with_tests(json.dumps({"rows": TESTS}).encode()),
    "record 3 is not an object": with_tests(json.dumps([*TESTS, None]).encode()),
    "the key 'life_n' twice": with_tests(b'[{"dataset_id": 7, "life_n": 1, "life_n": 2}]'),
    "packed in an unusual way": {"all.zip": zipped(usual(), zipfile.ZIP_BZIP2)},
    "it is damaged": {"all.zip": zipped(usual(), zipfile.ZIP_STORED).replace(b"210.5", b"710.5")},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_safely_is_refused(cause):
    assert cause in refusal(REFUSED[cause])


def test_an_archive_is_judged_by_its_unpacked_size(monkeypatch):
    archive = zipped(usual() | {"S-N.json": usual()["S-N.json"] + b" " * 20_000})
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10_000)
    assert len(archive) < 10_000
    assert "MB unpacked" in refusal({"all.zip": archive})


@pytest.mark.parametrize(
    "content",
    [b'{"data": [{"dataset_id": 1}]}', zipped({"a.json": b"{}"}), saved({"A": [["dataset_id"]]})],
    ids=["json", "zip", "xlsx"],
)
def test_other_files_are_left_to_other_readers(content):
    assert read_file(content) is None


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        ("L-N.json parameter.json a.xlsx S-N.json json.zip", "S-N.json parameter.json"),
        ("S-N.json parameter.json Weld-Fatigue-Database.xlsx", "Weld-Fatigue-Database.xlsx"),
        ("Weld-parameters.json Weld-SN.json ._S-N.json", "Weld-SN.json Weld-parameters.json"),
        ("code.zip S-N.json Weld-Fatigue-Database-json.zip", "Weld-Fatigue-Database-json.zip"),
        ("S-N.json parameter.json Weld_fatigue_results.xlsx", "S-N.json parameter.json"),
        ("Weld_fatigue_results.xlsx", ""),
        ("Weld-Fatigue-Database(1).xlsx", "Weld-Fatigue-Database(1).xlsx"),
        ("readme.txt S-N.json", "S-N.json"),
        ("readme.txt ε-N.json ~$Weld-Fatigue-Database.xlsx", ""),
    ],
)
def test_the_files_are_chosen_by_name(names, chosen):
    assert files.choose(names.split()) == chosen.split()
