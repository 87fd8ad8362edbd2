"""Reads the collection's JSON files into tables that have the workbook's headings."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from evaluation.wording import listed
from fatigue_db.exchange.datasets.wfd.layout import ID, LIFE, MISSING, RUNOUT, STRESS, Column, Table
from fatigue_db.exchange.decoding import FALLBACK_DESCRIPTION, decode
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.formats.read_json import is_storable
from fatigue_db.exchange.reading.sheet import (
    Cell,
    Sheet,
    letters,
    plain_text,
    require_within_limits,
)

# The workbook's heading for each key, in the order of its columns.
PARAMETER_HEADINGS: dict[str, str] = {
    "dataset_id": ID,
    "title": Column.TITLE,
    "doi": Column.DOI,
    "authors": Column.AUTHORS,
    "publication": Column.PUBLICATION,
    "year_of_publication": Column.YEAR,
    "UT": "UT",
    "base_material": Column.MATERIAL,
    "base_young_modulus": "Base Young's Modulus (GPa)",
    "base_yield_strength": Column.YIELD,
    "base_ultimate_strength": Column.TENSILE,
    "base_elongation": "Base Elongation (%)",
    "weld_material": Column.FILLER,
    "weld_young_modulus": "Weld Young's Modulus (GPa)",
    "weld_yield_strength": "Weld Yield Strength (MPa)",
    "weld_ultimate_strength": "Weld Ultimate Tensile Strength (MPa)",
    "weld_elongation": "weld elongation (%)",
    "processing": Column.PROCESSING,
    "welding_joint": Column.JOINT,
    "welding_method": Column.METHOD,
    "welding_voltage": "Welding Voltage (V)",
    "welding_current": "Welding Current (A)",
    "welding_speed": "Welding Speed (mm/s)",
    "preheat_temp": "Preheat Temperature (°C)",
    "welding_env": "Welding Environment",
    "residual_stress": "Residual Stress",
    "fatigue_specimen_type": Column.SPECIMEN,
    "fatigue_specimen_thickness": Column.THICKNESS,
    "fatigue_test_type": Column.TEST_TYPE,
    "fatigue_temp": Column.TEMPERATURE,
    "fatigue_env": Column.ENVIRONMENT,
    "load_ratio": Column.RATIO,
    "frequency": Column.FREQUENCY,
    "fatigue_machine": "Fatigue Test Machine",
    "fatigue_standard": "Fatigue Test Standard",
    "fatigue_test_control": Column.CONTROL,
    "stress_concentration": "Stress Concentration Factor",
    "failure_location": Column.LOCATION,
}
# No published source shows these eight names, so their place among the others counts too.
GUESSED_KEYS = {
    *("base_elongation", "weld_material", "weld_young_modulus", "weld_yield_strength"),
    *("weld_ultimate_strength", "weld_elongation", "preheat_temp", "welding_env"),
}
TEST_HEADINGS = {"dataset_id": ID, "life_n": LIFE, "stress_range": STRESS, "runout": RUNOUT}
OTHER_HEADINGS = {"load_range": "Load Range (KN)", "strain_range": "Strain Range (mm/mm)"}
HEADINGS = PARAMETER_HEADINGS | TEST_HEADINGS | OTHER_HEADINGS
KEYS = {heading: key for key, heading in HEADINGS.items()}

# The ways to write each unit of the headings, in lower case and without spaces.
SPELLINGS = {
    "cycles": r"(numberof)?cycles?|n|nf|1|counts?|times|dimensionless",
    "MPa": r"mpa|megapascals?|n/mm\^?2",
    "GPa": r"gpa|gigapascals?",
    "mm": r"mm|millimet(er|re)s?",
    "°C": r"(°|o|deg(rees?)?)?c(elsius)?",
    "Hz": r"hz|hertz|1/s",
    "%": r"%|percent(age)?",
    "V": r"v|volts?",
    "A": r"a|amp(ere)?s?",
    "mm/s": r"mm/s(ec)?",
}
TELLING_KEYS = (
    re.compile(rb'(?i)"dataset_id"'),
    re.compile(rb'(?i)"(life_n|stress_range|doi|base_material|welding_joint)"'),
)
NO_UNIT = (*MISSING, "/", "none", "n/a")
UNIT_IN_HEADING = re.compile(r" \((.+)\)$")


@dataclass(frozen=True)
class JsonTable(Table):
    """The records of a JSON file, as rows. `keys` has the file's own key for each heading.

    Lines are counted as in the workbook, with the headings on the first, because stored doubts
    name them and must be the same from both forms.
    """

    keys: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    kind = "file"
    row_noun = "record"
    column_noun = "key"

    def row_number(self, line: int) -> int:
        return line - 1

    def place(self, line: int) -> str:
        number = self.row_number(line)
        return f"{self.title}, record {number}" if number else self.title

    def label(self, heading: str) -> str:
        return repr(self.keys.get(heading) or KEYS.get(heading, heading))


def has_data_sets(content: bytes) -> bool:
    """Return whether this looks like one of the JSON files, even if it is cut short."""
    # Without its zero bytes, UTF-16 has the same ASCII text as UTF-8.
    if not content[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"[")):
        return False
    text = content.replace(b"\0", b"")
    # Our own exports have the collection's names among their extra values.
    return b'"format_version"' not in text and all(keys.search(text) for keys in TELLING_KEYS)


def read_table(name: str, content: bytes) -> JsonTable:
    """Return a file's records as a table.

    Raise UnreadableFileError if the file is damaged, or gives a mapped value in another unit.
    """
    title = f"File {name!r}" if name else "The file"
    document, encoding = _parsed(title, content)
    records = document.get("data") if isinstance(document, dict) else document
    if not isinstance(records, list):
        raise UnreadableFileError(f"{title} has no list of records under the key 'data'.")
    for number, record in enumerate(records, start=1):
        if not isinstance(record, dict):
            raise UnreadableFileError(f"{title}, record {number} is not an object with keys.")
    keys = list(dict.fromkeys(key for record in records for key in record))
    require_within_limits(len(records), len(keys), len(records) * len(keys))

    headings = {key: _heading(key) for key in keys}
    by_place = _headings_by_place(headings)
    headings |= by_place
    warnings = []
    if encoding == FALLBACK_DESCRIPTION:
        warnings.append(f"{title} is {FALLBACK_DESCRIPTION}.")
    if by_place:
        pairs = (f"{key!r} as {str(heading)!r}" for key, heading in by_place.items())
        warnings.append(f"{title}: keys were read by their place: {listed(pairs)}.")
    units = document.get("units") if isinstance(document, dict) else None
    headings |= _headings_in_other_units(title, _units_by_key(title, units, keys), headings)

    usual_order = {heading: place for place, heading in enumerate(HEADINGS.values())}
    keys.sort(key=lambda key: usual_order.get(headings[key], len(usual_order)))
    for index, record in enumerate(records):
        # In place, so that the records and the rows are not in memory together.
        records[index] = [_cell(record.get(key)) for key in keys]
    rows: list[list[Cell]] = [[str(headings[key]) for key in keys], *records]
    for number, row in enumerate(rows):
        if not all(is_storable(cell) for cell in row if isinstance(cell, str)):
            place = f"{title}, record {number}" if number else title
            raise UnreadableFileError(f"{place} holds a NUL character or half a surrogate pair.")
    sheet = Sheet(name, rows, list(range(1, len(rows) + 1)), encoding)
    return JsonTable(sheet, 0, {headings[key]: key for key in keys}, warnings)


def _parsed(title: str, content: bytes) -> tuple[Any, str]:
    """Return the JSON document, with all numbers as floats, and the name of its encoding."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(values := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise UnreadableFileError(f"{title} has the key {key!r} twice in one object.")
        return values

    # Counted first, as an empty object takes twenty times its size in memory.
    require_within_limits(content.count(b"{") + content.count(b"["), 0, content.count(b","))
    text, encoding = decode(content)
    try:
        document = json.loads(
            text, object_pairs_hook=without_repeats, parse_int=float, strict=False
        )
    except (json.JSONDecodeError, RecursionError) as error:
        raise UnreadableFileError(
            f"{title} is incomplete or damaged: it is not valid JSON ({error}). Download it again."
        ) from None
    return document, encoding


_BY_LETTERS = {
    letters(name): heading
    for key, heading in HEADINGS.items()
    for name in (key, heading, UNIT_IN_HEADING.sub("", heading))
}


def _heading(key: str) -> str:
    """Return the workbook's heading for a key. An unknown key is its own heading."""
    return _BY_LETTERS.get(letters(key)) or plain_text(key).strip()


def _headings_by_place(headings: dict[str, str]) -> dict[str, str]:
    """Return headings for unknown keys, if they fill the gaps that the known ones leave."""
    if len(headings) != len(PARAMETER_HEADINGS):
        return {}
    found = {}
    places = zip(headings.items(), PARAMETER_HEADINGS.items(), strict=True)
    for (key, heading), (usual_key, usual_heading) in places:
        if heading != usual_heading:
            if usual_key not in GUESSED_KEYS or heading in KEYS:
                return {}
            found[key] = usual_heading
    return found


def _units_by_key(title: str, units: Any, keys: list[str]) -> dict[str, Any]:
    if isinstance(units, dict):
        return units
    if not units:
        return {}
    if isinstance(units, list) and all(isinstance(entry, dict) for entry in units):
        if len(units) == 1:
            return dict(units[0])
    elif isinstance(units, list) and len(units) == len(keys):
        return dict(zip(keys, units, strict=True))
    elif isinstance(units, str) and STRESS in map(_heading, keys):
        return {KEYS[STRESS]: units}
    raise UnreadableFileError(f"{title}: its 'units' do not say which key has which unit.")


def _headings_in_other_units(
    title: str, units: dict[str, Any], headings: dict[str, str]
) -> dict[str, str]:
    """Return new headings for the keys that are only kept, and not in the workbook's unit.

    Raise UnreadableFileError if a value that is mapped to a field is in another unit.
    """
    keys = {heading: key for key, heading in headings.items()}
    changed, errors = {}, []
    for name, unit in _stated(units):
        heading = headings.get(name) or _heading(name)
        if heading not in keys and STRESS in keys:
            # The units may go by other names, such as "stress" for "stress_range".
            heading = STRESS if "stress" in letters(name) else heading
            heading = LIFE if re.search("life|cycle", letters(name)) else heading
        if heading not in keys:
            continue
        if heading == RUNOUT and re.search(r"(?i)1\s*[=:]\s*fail|0\s*[=:]\s*run", unit):
            errors.append(f"{title} explains {name!r} as {unit!r}, but 1 must mean a run-out.")
        match = UNIT_IN_HEADING.search(heading) if heading in KEYS else None
        usual = "cycles" if heading == LIFE else match[1] if match else ""
        if usual not in SPELLINGS or re.fullmatch(SPELLINGS[usual], _compact(unit)):
            continue
        if heading in (LIFE, STRESS, *Column):
            errors.append(f"{title} gives {name!r} in {unit!r}, but only {usual} can be read.")
        else:
            changed[keys[heading]] = f"{UNIT_IN_HEADING.sub('', heading)} ({unit})"
    if errors:
        raise UnreadableFileError(*errors)
    return changed


def _stated(units: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield each name that has a unit, with the unit as text."""
    for name, entry in units.items():
        unit = _cell(entry.get("unit", entry) if isinstance(entry, dict) else entry)
        text = unit if isinstance(unit, str) else f"{unit:g}"
        if _compact(text) not in NO_UNIT:
            yield name, text[:100]


def _compact(unit: str) -> str:
    return re.sub(r"[\s()\[\]]", "", unicodedata.normalize("NFKC", unit)).casefold()


def _cell(value: Any) -> Cell:
    """Return a JSON value as the workbook's cell. Null, NaN and a dash give an empty one."""
    if isinstance(value, str):
        text = plain_text(value).strip()
        return "" if text in MISSING else text
    if isinstance(value, bool | float):
        return float(value) if value == value else ""
    return json.dumps(value, ensure_ascii=False) if value else ""
