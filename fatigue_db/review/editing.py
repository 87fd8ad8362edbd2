"""Read and replace the values of a series that a review can change.

The values are JSON, so that a decision can store them. Their keys are:

- a field of the series, with a code for `detail`;
- `post_treatments`, a list;
- `properties.KEY` and `choices.KEY`;
- `tests.FIELD`, a list of [ID, value] for every test;
- `notes.SENTENCE`, how often the series' remarks hold that sentence;
- `paper_check`.
"""

import copy
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common.validation import errors_of
from fatigue_db.records import plausibility, services
from fatigue_db.records.models import FatigueTest, PaperCheck, PostTreatment, Series
from fatigue_db.records.samples import stress_ratio_json
from fatigue_db.review.models import SeriesEdit
from fatigue_db.review.paper_checks import fingerprint_of

Values = dict[str, Any]


class SeriesEditor:
    """Changes a series in memory, and saves it on request.

    The series must be locked, and come from `versioned_series` with its tests prefetched.
    """

    def __init__(self, series: Series) -> None:
        self.series, self.tests = series, list(series.tests.all())
        self._treatments = [row.treatment for row in series.post_treatments.all()]
        self._properties: dict[str, dict[Property, Any]] = {
            "properties": {row.definition: row.value for row in series.property_values.all()},
            "choices": {row.definition: row.value for row in series.property_choices.all()},
        }
        check = getattr(series, "paper_check", None)
        self._check = check and check_values(check)
        self._changed_keys: set[str] = set()
        self._changed_tests: dict[int, FatigueTest] = {}

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.series, self.tests)

    def fingerprint_after(self, edits: Iterable[SeriesEdit]) -> str:
        """Return the fingerprint that its tests will have once these proposals are accepted."""
        trial = copy.copy(self)
        trial.tests, trial._changed_tests = list(map(copy.copy, self.tests)), {}
        for edit in edits:
            keys = [key for key in edit.after if key.startswith("tests.")]
            if trial.holds({key: edit.before[key] for key in keys}):
                for key in keys:
                    trial._write_tests(key.removeprefix("tests."), dict(edit.after[key]))
        return trial.fingerprint

    def read(self, keys: Iterable[str]) -> Values:
        return {key: self._read(key) for key in keys}

    def _read(self, key: str) -> Any:
        kind, _, name = key.partition(".")
        if kind == "tests":
            values = (getattr(test, name) for test in self.tests)
            as_json = map(stress_ratio_json, values) if name == "stress_ratio" else values
            return [[test.pk, value] for test, value in zip(self.tests, as_json, strict=True)]
        if kind in self._properties:
            return next((v for p, v in self._properties[kind].items() if p.key == name), None)
        if kind == "notes":
            return self.series.remarks.count(name)
        if key == "detail":
            return self.series.detail and self.series.detail.code
        if key == "post_treatments":
            return self._treatments
        return self._check if key == "paper_check" else getattr(self.series, key)

    def write(self, values: Mapping[str, Any]) -> None:
        """Replace values. Raise ValidationError if the catalogue lacks a detail or property."""
        self._changed_keys.update(values)
        for key, value in values.items():
            kind, _, name = key.partition(".")
            if kind == "tests":
                self._write_tests(name, dict(value))
            elif kind in self._properties:
                self._properties[kind][_from_catalogue(Property, key=name)] = value
            elif kind == "notes":
                self._write_note(name, value)
            elif key == "detail":
                self.series.detail = value and _from_catalogue(Detail, code=value)
            elif key == "post_treatments":
                self._treatments = value
            elif key == "paper_check":
                self._check = value
            else:
                setattr(self.series, key, value)

    def _write_tests(self, name: str, values: Mapping[int, Any]) -> None:
        field: Any = FatigueTest._meta.get_field(name)
        for test in self.tests:
            if (value := field.to_python(values[test.pk])) != getattr(test, name):
                setattr(test, name, value)
                self._changed_tests[test.pk] = test

    def _write_note(self, sentence: str, count: int) -> None:
        remarks = self.series.remarks
        if remarks.count(sentence) < count:
            self.series.remarks = f"{remarks} {sentence}".strip()
        elif remarks.count(sentence) > count:
            start, _, end = remarks.rpartition(sentence)
            self.series.remarks = f"{start.removesuffix(' ')}{end}".strip()

    def holds(self, values: Mapping[str, Any]) -> bool:
        """Return whether these are its values. Notes do not count, as anyone may reword them."""
        keys = (key for key in values if not key.startswith("notes."))
        return all(self._read(key) == values[key] for key in keys)

    def errors(self) -> Iterator[str]:
        """Yield what keeps the changed series and tests from being saved."""
        for messages in errors_of(self.series).values():
            yield from messages
        for test in self._changed_tests.values():
            for name, messages in errors_of(test).items():
                yield from (f"{test}, {name}: {message}" for message in messages)

    def property_errors(self) -> Iterator[str]:
        """Yield the errors of the property values that were written."""
        validators: Any = {
            "properties": services.property_errors,
            "choices": services.choice_errors,
        }
        for kind, validate in validators.items():
            values = self._known(kind).items()
            written = {p: value for p, value in values if f"{kind}.{p.key}" in self._changed_keys}
            for key, messages in validate(self.series, written).items() if written else ():
                yield from (f"{key}: {message}" for message in messages)

    def warnings(self) -> Iterator[str]:
        """Yield warnings about corrected stresses that are implausible."""
        if "tests.stress_range" in self._changed_keys:
            tensile = plausibility.tensile_strength(self.series.materials.all())
            for test in self.tests:
                yield from (message for _, message in plausibility.stress_warnings(test, tensile))

    def save(self) -> None:
        changed = {key.partition(".")[0] for key in self._changed_keys}
        parts = services.SeriesParts()
        if "post_treatments" in changed:
            rows = [PostTreatment(treatment=treatment) for treatment in self._treatments]
            parts.numbered["post_treatments"] = rows
        for kind in changed & self._properties.keys():
            setattr(parts, kind, self._known(kind))
        services.save_series(self.series, parts)
        if self._changed_tests:
            services.save_tests(self.series, list(self._changed_tests.values()))
        if "paper_check" in changed:
            self._save_check()

    def _known(self, kind: str) -> dict[Property, Any]:
        return {p: value for p, value in self._properties[kind].items() if value is not None}

    def _save_check(self) -> None:
        PaperCheck.objects.filter(series=self.series).delete()
        if self._check:
            PaperCheck.objects.create(
                series=self.series,
                checked_by_id=self._check["checked_by"],
                checked_at=datetime.fromisoformat(self._check["checked_at"]),
                fingerprint=self._check["fingerprint"],
                lapsed=self._check["fingerprint"] != self.fingerprint,
            )


def check_values(check: PaperCheck) -> Values:
    """Return a check as the value of the key `paper_check`."""
    return {
        "checked_by": check.checked_by_id,
        "checked_at": check.checked_at.isoformat(),
        "fingerprint": check.fingerprint,
    }


def _from_catalogue(model: Any, **key: str) -> Any:
    if (row := model.objects.filter(**key).first()) is None:
        [name] = key.values()
        raise ValidationError(f"The catalogue has no {model._meta.verbose_name} “{name}”.")
    return row
