"""Form helpers for pasted or uploaded tables, and for the user's choices on how to read them."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from django import forms
from django.http import HttpRequest

from fatigue_db.common.glossary import Term
from fatigue_db.exchange.errors import MAX_PROBLEMS_SHOWN
from fatigue_db.exchange.reading import ANSWERS, NO_COLUMN, ROLES, Choices, UnreadableFileError
from fatigue_db.exchange.reading.choices import COLUMN_KEY
from fatigue_db.exchange.reading.roles import STRESS_SOURCES
from fatigue_db.exchange.reading.spectra import SPECTRUM_ROLES

# A form field's name is one of these prefixes, then a choice's key or a column's reference.
# The "shown" fields repeat what the page displayed, to detect what the user changed.
ANSWER_PREFIX, ROLE_PREFIX, SHOWN_ROLE_PREFIX, SHOWN_PREFIX = (
    "answer.",
    "role.",
    "shown_role.",
    "shown.",
)
# The box in which the user types an answer that is not among those offered.
TYPED_PREFIX = "typed."
# Starts the value of a radio button that answers under another key, as in "=stress_unit=MPa".
OTHER_KEY = "="
# Changing one of these choices gives the file different columns.
LAYOUT_KEYS = ("sheet", "separator", "encoding", "cells")
SETTINGS = {
    "stress_is": "The stresses are",
    "stress_unit": "Unit of stress",
    "stress_ratio": "Stress ratio R, where none is given",
    "stress_factor": "Stress factor, in MPa for 1 kN or the like",
    "stress_scale": "The stresses are given as",
    "limits_are": "A lower and an upper stress are",
    "cycles_unit": "Unit of cycles",
    "cycles_scale": "The cycles are given as",
    "counts_are": "The counts of cycles are",
    "cycle_columns": "Several columns of cycles",
    "runout_flag": "Run-out flag",
    "runout_values": "Values that mean a run-out, separated by |",
    "runout_lines": "Lines with run-outs, such as 7,12-14",
    "runout_from": "Run-outs from so many cycles",
    "decimal": "Decimal mark",
    "separator": "Cells are parted by",
    "encoding": "Encoding",
    "sheet": "Sheet",
    "cells": "Cells to read, such as A5:C20",
    "hidden_rows": "Hidden rows",
}
# The settings that only a spectrum has, and those that it lacks.
SPECTRUM_SETTINGS = ("limits_are", "counts_are")
RUNOUT_SETTINGS = tuple(key for key in SETTINGS if key.startswith("runout_"))

MAPPING_TERMS = (
    Term("imports-column", "Column", "A column of the file, by its heading."),
    Term("imports-role", "Read as", "What the column is taken to hold. You can change it."),
    Term("imports-examples", "First cells", "The column's first cells, as they are in the file."),
    Term("imports-conversion", "Conversion", "How its values become MPa, cycles and run-outs."),
)

Context = dict[str, Any]
MAX_FILE_BYTES = 2_000_000


def reading_context(
    choices: Choices,
    columns: Sequence[Mapping[str, Any]],
    questions: Sequence[Mapping[str, Any]],
) -> dict[str, Any]:
    """Return the `reading` variable of the template exchange/reading.html.

    `columns` and `questions` are MappedColumn and Question objects as dictionaries. A column may
    also have the key `examples`.
    """
    chosen = choices.as_dict()
    return {
        # As pairs: a template would take a sheet named "items" for the dictionary's method.
        "questions": [
            {
                **question,
                "answers": list(question["answers"].items()),
                "alternatives": [
                    (f"{OTHER_KEY}{key}={value}", label)
                    # The stored report of an older import has none.
                    for key, answers in question.get("alternatives", {}).items()
                    for value, label in answers.items()
                ],
            }
            for question in questions
        ],
        "columns": columns,
        "roles": ROLES,
        "terms": MAPPING_TERMS,
        "chosen_columns": {k: v for k, v in chosen.items() if k.startswith(COLUMN_KEY)},
        "shown": {key: chosen[key] for key in (*LAYOUT_KEYS, "stress_is") if key in chosen},
        "has_settings": any(key in chosen for key in SETTINGS),
        "settings": [
            {
                "key": key,
                "label": label,
                "answers": ANSWERS.get(key),
                "value": chosen.get(key, ""),
                "is_hidden": key in SPECTRUM_SETTINGS,
            }
            for key, label in SETTINGS.items()
        ],
    }


def choices_from_post(posted: Mapping[str, Any]) -> Choices:
    """Return the choices in POST data. Raise UnreadableFileError for an invalid value.

    Only roles that the user changed become choices, because a choice turns off the reader's own
    checks. If the sheet, separator or encoding changed, the column choices are dropped.
    """
    values = {key: str(posted[key]).strip() for key in posted}
    answers = posted_answers(values)
    shown = _with_prefix(SHOWN_PREFIX, values)
    if any((answers.get(key) or values.get(key, "")) != shown.get(key, "") for key in LAYOUT_KEYS):
        values = {key: value for key, value in values.items() if key in SETTINGS}
        return Choices.from_dict(values | {k: v for k, v in answers.items() if k in SETTINGS})
    return Choices.from_dict(_with_changed_roles(values, shown.get("stress_is", "")) | answers)


def posted_answers(posted: Mapping[str, Any]) -> dict[str, str]:
    """Return the answers to the reader's questions in POST data, by their keys.

    What was typed into a question's box wins over its radio buttons.
    """
    answers = {}
    for prefix in (ANSWER_PREFIX, TYPED_PREFIX):
        for name in posted:
            if name.startswith(prefix) and (value := str(posted[name]).strip()):
                answers[name.removeprefix(prefix)] = value
    for key, value in list(answers.items()):
        other, _, its_value = value.removeprefix(OTHER_KEY).partition("=")
        if value.startswith(OTHER_KEY) and (other in SETTINGS or other.startswith(COLUMN_KEY)):
            del answers[key]
            answers[other] = its_value
    return answers


def for_a_spectrum(reading: Context) -> None:
    """Reduce the roles and settings in a `reading_context` to those of a spectrum."""
    reading["roles"] = {role: ROLES[role] for role in SPECTRUM_ROLES}
    for setting in reading["settings"]:
        setting["is_hidden"] = setting["key"] in RUNOUT_SETTINGS


def text_field(label: str, headings: str) -> forms.CharField:
    """Return the field for a pasted table, with `headings` as its placeholder."""
    return forms.CharField(
        label=label,
        help_text="From a spreadsheet or a text, with the headings.",
        widget=forms.Textarea({"rows": 7, "spellcheck": "false", "placeholder": headings}),
        strip=False,
        required=False,
    )


def file_field() -> forms.FileField:
    return forms.FileField(
        label="Or drop or choose a file",
        help_text="CSV, TSV, text, xlsx, xls or ods.",
        required=False,
    )


def pasted_content(cleaned_data: Context, noun: str, too_large: str) -> bytes:
    """Return the bytes of the pasted text or the uploaded file.

    Raises ValidationError if there is neither or both, or with the message `too_large`. `noun`
    names the rows in the other messages, such as "tests".
    """
    # Choices are tied to a digest of the bytes, so line ends must not depend on the client.
    file, text = cleaned_data["file"], cleaned_data["text"].replace("\r\n", "\n")
    if file and text.strip():
        raise forms.ValidationError(f"Give pasted {noun} or a file, but not both.")
    if not file and not text.strip():
        raise forms.ValidationError(f"Paste your {noun} or choose a file first.")
    content: bytes = file.read(MAX_FILE_BYTES + 1) if file else text.encode()
    if len(content) > MAX_FILE_BYTES:
        raise forms.ValidationError(too_large)
    return content


def digest_of(content: bytes) -> str:
    """Return a hash that shows whether the data changed between two requests."""
    return hashlib.sha256(content).hexdigest()


def choices_for_current_data(request: HttpRequest, context: Context) -> Choices:
    """Return the posted choices, or empty Choices if they were made for other data.

    Compares the posted digest with `context["digest"]`. Sets `reading` in the context and, if the
    digests differ, `choices_dropped`.
    """
    choices = choices_from_post(request.POST)
    if request.POST.get("digest") != context["digest"]:
        # A choice made for other data ("these are amplitudes") must not apply to new data.
        context["choices_dropped"], choices = choices != Choices(), Choices()
    context["reading"] = reading_context(choices, [], [])
    return choices


def read_result_context(result: Any, choices: Choices) -> Context:
    """Return the template context that shows how a file was read.

    `result` is a ReadTests or a ReadSpectrum.
    """
    columns, questions = map(asdict, result.mapping), map(asdict, result.questions)
    return {"read": result, "reading": reading_context(choices, list(columns), list(questions))}


def read_error_context(error: UnreadableFileError, choices: Choices, context: Context) -> Context:
    """Return the template context that shows the errors and questions of an unreadable file.

    The questions are left out if `context` already has them from `read_result_context`.
    """
    questions_context = {
        "reading": reading_context(choices, [], list(map(asdict, error.questions)))
    }
    return {
        **({} if "read" in context else questions_context),
        "problems": error.problems[:MAX_PROBLEMS_SHOWN],
        "more_problems": len(error.problems[MAX_PROBLEMS_SHOWN:]),
    }


def kept_choices_context(request: HttpRequest) -> Context:
    """Return the template context that keeps the posted choices when the form is invalid.

    A mistyped option must not lose the user's answers about the file.
    """
    try:
        reading = reading_context(choices_from_post(request.POST), [], [])
    except UnreadableFileError:
        return {}
    digest = request.POST.get("digest")
    return {"digest": digest, "reading": reading} if digest else {}


def _with_changed_roles(values: dict[str, str], shown_stress: str) -> dict[str, str]:
    """Return `values` with a column choice for each role that the user changed."""
    shown_roles = _with_prefix(SHOWN_ROLE_PREFIX, values)
    changed = {
        c: role
        for c, role in _with_prefix(ROLE_PREFIX, values).items()
        if role != shown_roles.get(c, "")
    }
    new_roles = [role for role in changed.values() if role]
    if repeated_role := next((role for role in new_roles if new_roles.count(role) > 1), None):
        raise UnreadableFileError(
            f"Only one column can hold the {ROLES.get(repeated_role, repeated_role)}."
        )
    values = {
        key: value
        for key, value in values.items()
        if not (key.startswith(COLUMN_KEY) and value in changed)
    }
    values |= {
        COLUMN_KEY + shown_roles[column]: NO_COLUMN for column in changed if shown_roles.get(column)
    }
    values |= {COLUMN_KEY + role: column for column, role in changed.items() if role}
    if set(new_roles) & set(STRESS_SOURCES) and values.get("stress_is", "") == shown_stress:
        # The earlier answer would overrule the role that was just chosen.
        values.pop("stress_is", None)
    return values


def _with_prefix(prefix: str, values: Mapping[str, str]) -> dict[str, str]:
    """Return the items whose keys start with `prefix`, with the prefix removed."""
    return {k.removeprefix(prefix): value for k, value in values.items() if k.startswith(prefix)}
