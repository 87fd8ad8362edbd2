"""Data that a user pastes or drops, and the answers about how to read them."""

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

# A field's name is a prefix, then a choice's key or a column's reference.
ANSWER, ROLE, SHOWN_ROLE, SHOWN = "answer.", "role.", "shown_role.", "shown."
# With another of these, the file has other columns.
LAYOUT = ("sheet", "separator", "encoding")
SETTINGS = {
    "stress_is": "The stresses are",
    "stress_unit": "Unit of stress",
    "stress_ratio": "Stress ratio R, where none is given",
    "cycles_unit": "Unit of cycles",
    "runout_flag": "Run-out flag",
    "decimal": "Decimal mark",
    "separator": "Cells are parted by",
    "encoding": "Encoding",
    "sheet": "Sheet",
}

MAPPING_TERMS = (
    Term("imports-column", "Column", "A column of the file, by its heading."),
    Term("imports-role", "Read as", "What the column is taken to hold. You can change it."),
    Term("imports-examples", "First cells", "The column's first cells, as they are in the file."),
    Term("imports-conversion", "Conversion", "How its values become MPa, cycles and run-outs."),
)


def reading_context(
    choices: Choices, columns: Sequence[Mapping[str, Any]], questions: Sequence[Mapping[str, Any]]
) -> dict[str, Any]:
    """What the template takes as `reading`. Columns and questions are the reader's MappedColumn
    and Question as dictionaries; a column may also have `examples`.
    """
    chosen = choices.as_dict()
    return {
        # As pairs: a template would take a sheet named "items" for the dictionary's method.
        "questions": [{**one, "answers": list(one["answers"].items())} for one in questions],
        "columns": columns,
        "roles": ROLES,
        "terms": MAPPING_TERMS,
        "chosen_columns": {k: v for k, v in chosen.items() if k.startswith(COLUMN_KEY)},
        "shown": {key: chosen[key] for key in (*LAYOUT, "stress_is") if key in chosen},
        "has_settings": any(key in chosen for key in SETTINGS),
        "settings": [
            {"key": key, "label": label, "answers": ANSWERS.get(key), "value": chosen.get(key, "")}
            for key, label in SETTINGS.items()
        ],
    }


def choices_from_post(posted: Mapping[str, Any]) -> Choices:
    """Raises UnreadableFileError for a value that will not do.

    Only roles that the user changed become choices, as a choice silences the reader's own checks.
    """
    values = {key: str(posted[key]).strip() for key in posted}
    answers = {key: value for key, value in _under(ANSWER, values).items() if value}
    shown = _under(SHOWN, values)
    if any((answers.get(key) or values.get(key, "")) != shown.get(key, "") for key in LAYOUT):
        values = {key: value for key, value in values.items() if key in SETTINGS}
        return Choices.from_dict(values | {k: v for k, v in answers.items() if k in SETTINGS})
    return Choices.from_dict(_with_changed_roles(values, shown.get("stress_is", "")) | answers)


def _with_changed_roles(values: dict[str, str], shown_stress: str) -> dict[str, str]:
    before = _under(SHOWN_ROLE, values)
    changed = {c: role for c, role in _under(ROLE, values).items() if role != before.get(c, "")}
    taken = [role for role in changed.values() if role]
    if twice := next((role for role in taken if taken.count(role) > 1), None):
        raise UnreadableFileError(f"Only one column can hold the {ROLES.get(twice, twice)}.")
    values = {
        key: value
        for key, value in values.items()
        if not (key.startswith(COLUMN_KEY) and value in changed)
    }
    values |= {COLUMN_KEY + before[column]: NO_COLUMN for column in changed if before.get(column)}
    values |= {COLUMN_KEY + role: column for column, role in changed.items() if role}
    if set(taken) & set(STRESS_SOURCES) and values.get("stress_is", "") == shown_stress:
        # The earlier answer would overrule the role that was just chosen.
        values.pop("stress_is", None)
    return values


def _under(prefix: str, values: Mapping[str, str]) -> dict[str, str]:
    return {k.removeprefix(prefix): value for k, value in values.items() if k.startswith(prefix)}


Context = dict[str, Any]
MAX_FILE_BYTES = 2_000_000


def text_field(label: str, headings: str) -> forms.CharField:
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


def pasted_content(given: Context, what: str, too_large: str) -> bytes:
    """The bytes of the fields `text` and `file`. `what` names them, such as "tests"."""
    # Answers hold for the same bytes, so line ends must not depend on the client.
    file, text = given["file"], given["text"].replace("\r\n", "\n")
    if file and text.strip():
        raise forms.ValidationError(f"Give pasted {what} or a file, but not both.")
    if not file and not text.strip():
        raise forms.ValidationError(f"Paste your {what} or choose a file first.")
    content: bytes = file.read(MAX_FILE_BYTES + 1) if file else text.encode()
    if len(content) > MAX_FILE_BYTES:
        raise forms.ValidationError(too_large)
    return content


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def posted_choices(request: HttpRequest, context: Context) -> Choices:
    """The answers that hold for the data whose `digest` is in the context, which it adds to."""
    choices = choices_from_post(request.POST)
    if request.POST.get("digest") != context["digest"]:
        # What was said of other data ("these are amplitudes") must not hold for these.
        context["choices_dropped"], choices = choices != Choices(), Choices()
    context["reading"] = reading_context(choices, [], [])
    return choices


def how_read(read: Any, choices: Choices) -> Context:
    """`read` has the reader's `mapping` and `questions`."""
    columns, questions = map(asdict, read.mapping), map(asdict, read.questions)
    return {"read": read, "reading": reading_context(choices, list(columns), list(questions))}


def why_unread(error: UnreadableFileError, choices: Choices, context: Context) -> Context:
    asked = {"reading": reading_context(choices, [], list(map(asdict, error.questions)))}
    return {
        **({} if "read" in context else asked),
        "problems": error.problems[:MAX_PROBLEMS_SHOWN],
        "more_problems": len(error.problems[MAX_PROBLEMS_SHOWN:]),
    }


def kept_choices(request: HttpRequest) -> Context:
    """A mistyped option must not cost the answers that were given about the file."""
    try:
        reading = reading_context(choices_from_post(request.POST), [], [])
    except UnreadableFileError:
        return {}
    digest = request.POST.get("digest")
    return {"digest": digest, "reading": reading} if digest else {}
