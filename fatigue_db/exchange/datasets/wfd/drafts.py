"""Builds a source, a series and its tests from one data set of the workbook."""

import hashlib
from collections import Counter

from fatigue_db.exchange.datasets.wfd import mapping
from fatigue_db.exchange.datasets.wfd.layout import Column, Parameters, Point
from fatigue_db.exchange.datasets.wfd.materials import materials
from fatigue_db.exchange.datasets.wfd.phrases import number, span
from fatigue_db.exchange.datasets.wfd.plausibility import Reason, doubts_of
from fatigue_db.exchange.datasets.wfd.treatments import treatments
from fatigue_db.exchange.formats.bundle import SeriesDraft, SourceDraft, Values
from fatigue_db.records.models import Series
from fatigue_db.records.models.source import plain_doi

COLLECTION = "doi:10.6084/m9.figshare.29254265.v2, CC BY 4.0"
CREDIT = f"Deng, Luo, Gong, Liu, Zhang and Wang (2025), {COLLECTION}"
# Remarks are searchable, so they omit the authors: a search for Wang would find every record.
REMARK = f"From the collection {COLLECTION}."
CREDIT_NAME = "Collection"
FREQUENCY_LIMITS = (1e-4, 1e5)


def source_key(row: Parameters) -> str:
    """Return the paper's DOI, or else a hash of its title, authors and year.

    The key is the same in every edition, whatever the order of the rows.
    """
    if doi := plain_doi(row[Column.DOI]):
        return doi.lower()[:200]
    citation = "\n".join(row[name] for name in (Column.TITLE, Column.AUTHORS, Column.YEAR))
    return hashlib.sha256(citation.casefold().encode()).hexdigest()[:32]


def source_draft(row: Parameters, place: str) -> SourceDraft:
    year = number(row[Column.YEAR])
    values = _non_empty(
        title=row[Column.TITLE],
        authors=row[Column.AUTHORS],
        publisher=row[Column.PUBLICATION],
        doi=plain_doi(row[Column.DOI]),
        year=int(year) if year and year.is_integer() else row[Column.YEAR],
        remarks=REMARK,
    )
    key = source_key(row)
    return SourceDraft(key, values, place, origin=f"wfd:{key}")


def series_draft(key: int, row: Parameters, place: str) -> SeriesDraft:
    """Return the series of the data set with the ID `key`, without its tests."""
    process = mapping.process(row[Column.METHOD])
    shape = f"{row[Column.JOINT]}; {row[Column.SPECIMEN]}"
    treated = treatments(row[Column.PROCESSING], row[Column.METHOD], shape, row[Column.TITLE])
    parts: dict[str, list[Values]] = {
        "materials": materials(
            row[Column.MATERIAL], row[Column.YIELD], row[Column.TENSILE], row[Column.TITLE]
        ),
        "post_treatments": [{"treatment": treatment.value} for treatment in treated],
        "weld_runs": [{"process": process}] if process else [],
    }
    thickness = mapping.plate_thickness(
        row[Column.THICKNESS], row[Column.SPECIMEN], row[Column.TEST_TYPE]
    )
    return SeriesDraft(
        {"name": f"WFD {key}", **_series_values(row)},
        place,
        sources=[source_key(row)],
        parts={name: rows for name, rows in parts.items() if rows},
        properties=_non_empty(plate_thickness=thickness),
        # Includes the paper, so that a renumbered edition does not match another paper's series.
        origin=f"wfd:{source_key(row)}#{key}",
    )


def stored_ratio(row: Parameters) -> float | None:
    """Return the stress ratio that the data set's tests get. The invalid R = 1 stays unknown."""
    ratio = _given_ratio(row)
    return None if ratio == 1 else ratio


def add_tests(series: SeriesDraft, row: Parameters, points: list[Point]) -> Counter[Reason]:
    """Add the points to the series as tests, and return how many have each kind of doubt."""
    ratio, test_ratio = _given_ratio(row), stored_ratio(row)
    location = mapping.failure_location(row[Column.LOCATION])
    tensile = next((part.get("tensile_max") for part in series.parts.get("materials", [])), None)
    constant = series.values.get("constant_amplitude")
    reasons: Counter[Reason] = Counter()
    for point, doubts in zip(points, doubts_of(points, ratio, tensile, constant), strict=True):
        cycles = round(point.life)
        test: Values = {"stress_range": point.stress, "runout": point.runout}
        # The workbook names no failure criterion.
        test["cycles_n6" if point.runout else "cycles_n0"] = cycles
        if test_ratio is not None:
            test["stress_ratio"] = test_ratio
        if location and not point.runout:
            test["failure_location"] = location.value
        if cycles != point.life:
            test["remarks"] = f"Rounded from {point.life!r} cycles."
        if doubts:
            test["doubt"] = " ".join(doubts.values())
            reasons.update(doubts.keys())
        series.tests.append(test)
        series.test_lines.append(point.line)
    return reasons


def _given_ratio(row: Parameters) -> float | None:
    return mapping.stress_ratio(row[Column.RATIO], row[Column.TEST_TYPE])


def _series_values(row: Parameters) -> Values:
    joint = mapping.joint_type(row[Column.JOINT], row[Column.METHOD], row[Column.SPECIMEN])
    shape = mapping.weld_shape(row[Column.JOINT], joint)
    loading = mapping.loading(row[Column.TEST_TYPE])
    frequencies = span(row[Column.FREQUENCY], "hz", *FREQUENCY_LIMITS) or (None, None)
    description_columns = (Column.JOINT, Column.MATERIAL, Column.METHOD, Column.PROCESSING)
    texts = {
        "description": "; ".join(filter(None, (row[name] for name in description_columns))),
        "filler": mapping.filler(row[Column.FILLER]) or "",
        # A number here is a temperature in the wrong column.
        "environment": "" if number(row[Column.ENVIRONMENT]) else row[Column.ENVIRONMENT],
    }
    return _non_empty(
        **{name: text for name, text in texts.items() if len(text) <= _max_length(name)},
        primary=False,
        remarks=REMARK,
        joint_type=joint and joint.value,
        weld_shape=shape and shape.value,
        loading=loading and loading.value,
        constant_amplitude=mapping.constant_amplitude(
            row[Column.TEST_TYPE], row[Column.CONTROL], row[Column.RATIO]
        ),
        frequency_min=frequencies[0],
        frequency_max=frequencies[1],
        temperature=mapping.temperature(row[Column.TEMPERATURE]),
        corrosive=mapping.corrosive(row[Column.ENVIRONMENT], row[Column.PROCESSING]),
        extra={**row, CREDIT_NAME: "; ".join(filter(None, (CREDIT, row[CREDIT_NAME])))},
    )


def _max_length(name: str) -> int:
    return int(getattr(Series, name).field.max_length)


def _non_empty(**values: object) -> Values:
    return {name: value for name, value in values.items() if value is not None and value != ""}
