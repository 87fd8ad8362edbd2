"""Turn what a reviewer asks for into new values for each series, and put it into words."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils import timezone

from evaluation.wording import listed
from fatigue_db.accounts.models import User
from fatigue_db.catalogue.groups import OUTSIDE, PLACEMENTS
from fatigue_db.catalogue.models import Property
from fatigue_db.common.glossary import model_field
from fatigue_db.common.text import number_text, value_text
from fatigue_db.records.choices import Treatment
from fatigue_db.records.models import FatigueTest, PaperCheck, Series, Verdict
from fatigue_db.records.samples import stress_ratio_json
from fatigue_db.review.editing import SeriesEditor, Values, check_values

# The validated keys of a DecisionRequestSerializer that say what is to change.
Changes = Mapping[str, Any]
SERIES_FIELDS = ("stress_concept", "loading", "constant_amplitude")
TEST_FIELDS = ("stress_ratio", "failure_location")
PROPERTY_KINDS = ("properties", "choices")
# Enough for any reported stress, and few enough to drop the noise of a product.
STRESS_DIGITS = 12


def new_values(editor: SeriesEditor, changes: Changes) -> Values:
    """Return the values that these changes give a series, except for its check."""
    values = _place(editor.series, changes)
    values |= {key: changes[key] for key in (*SERIES_FIELDS, "post_treatments") if key in changes}
    for kind in PROPERTY_KINDS:
        values |= {f"{kind}.{key}": value for key, value in changes.get(kind, {}).items()}
    if "stress_ratio" in changes:
        ratio = stress_ratio_json(changes["stress_ratio"])
        values["tests.stress_ratio"] = [[test.pk, ratio] for test in editor.tests]
    if "failure_location" in changes:
        values["tests.failure_location"] = [
            [test.pk, test.failure_location if test.runout else changes["failure_location"]]
            for test in editor.tests
        ]
    if "stress_factor" in changes and editor.tests:
        values |= _scaled(editor, changes["stress_factor"])
    return values


def new_check(editor: SeriesEditor, fingerprint: str, user: User) -> Values:
    """Return the values that mark the tests with this fingerprint as checked, unless they are."""
    [earlier] = editor.read(["paper_check"]).values()
    if not editor.tests or (earlier and earlier["fingerprint"] == fingerprint):
        return {}
    check = PaperCheck(checked_by=user, checked_at=timezone.now(), fingerprint=fingerprint)
    return {"paper_check": check_values(check)}


def _place(series: Series, changes: Changes) -> Values:
    if "detail" in changes or "placement" in changes:
        return {"detail": changes.get("detail"), "placement": changes.get("placement")}
    suggestion = getattr(series, "suggestion", None)
    # A person's decision outlasts the rules.
    is_open = not (series.detail_id or series.placement)
    if not (changes.get("accept_suggestion") and is_open and suggestion and suggestion.verdict):
        return {}
    placement = OUTSIDE if suggestion.verdict == Verdict.OUTSIDE else suggestion.group
    return {"detail": suggestion.detail or None, "placement": placement or None}


def _scaled(editor: SeriesEditor, factor: float) -> Values:
    # The remark goes into exports, which lack the history.
    note = f"The stress ranges were multiplied by {number_text(factor)} in a review."
    return {
        "tests.stress_range": [
            [test.pk, float(f"{test.stress_range * factor:.{STRESS_DIGITS}g}")]
            for test in editor.tests
        ],
        f"notes.{note}": editor.series.remarks.count(note) + 1,
    }


def summary_of(changes: Changes, edited: Mapping[Series, Values]) -> str:
    """Describe a decision, given the new values of each series that it changes."""
    places = dict.fromkeys(_place_text(values) for values in edited.values() if "detail" in values)
    phrases = [*([listed(places)] if places else []), *_phrases(changes)]
    return f"{listed(edited, most=3)}: {'; '.join(phrases)}"


def _place_text(values: Values) -> str:
    if values["detail"]:
        return f"detail {values['detail']}"
    if values["placement"] in (None, OUTSIDE):
        return dict(PLACEMENTS).get(values["placement"], "no detail")
    return f"group “{dict(PLACEMENTS)[values['placement']]}”"


def _phrases(changes: Changes) -> Iterator[str]:
    if "post_treatments" in changes:
        treatments = [Treatment(value).label for value in changes["post_treatments"]]
        yield f"Post-treatment = {listed(treatments) or 'not reported'}"
    for model, names in ((Series, SERIES_FIELDS), (FatigueTest, TEST_FIELDS)):
        for field in (model_field(model, name) for name in names if name in changes):
            value = changes[field.name]
            yield _setting(field.verbose_name, dict(field.flatchoices).get(value, value))
    values = {key: value for kind in PROPERTY_KINDS for key, value in changes.get(kind, {}).items()}
    for definition in Property.objects.filter(key__in=values):
        yield _setting(definition.term.label, values[definition.key])
    if "stress_factor" in changes:
        yield f"stress ranges × {number_text(changes['stress_factor'])}"
    if "checked" in changes:
        yield "checked against the paper" if changes["checked"] else "not checked"


def _setting(label: object, value: object) -> str:
    return f"{label} = {'not reported' if value is None else value_text(value)}"
