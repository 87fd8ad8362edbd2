"""Collects what the rules may read of a series. Its tests and strengths are not among it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import NUMBERED_PARTS, PropertyValue, Series, SeriesSource
from fatigue_db.suggestions.phrases import plain
from fatigue_db.suggestions.rules import NOTES, THICKNESS, TITLE, UNREAD, rulebook

Values = Mapping[str, Any]

# The topic and label of each field that is read as it stands.
SERIES_FIELDS = {
    name: (topic, str(getattr(Series, name).field.verbose_name))
    for name, topic in {
        "joint_type": "joint",
        "subseries": NOTES,
        "remarks": NOTES,
        "weld_remarks": NOTES,
        # A butt weld may be part of any joint, so only “spot” says something.
        "weld_shape": "process",
        "loading": "test",
        "stress_location": "test",
        "environment": "environment",
        "imperfections": "imperfections",
    }.items()
}
PART_FIELDS = {
    "materials": {
        "family": ("material", "Material family"),
        "grade": ("material", "Material grade"),
    },
    "post_treatments": {"treatment": ("treatment", "Post-treatment")},
    "weld_runs": {"process": ("process", "Process")},
}
TITLE_FIELD = "Source title"
# The fields that may speak of other specimens than the series' own.
CONTEXT_FIELDS = {
    TITLE_FIELD,
    *(label for topic, label in SERIES_FIELDS.values() if topic == NOTES),
}
THICKNESSES = {"plate_thickness": "Plate thickness", "wall_thickness": "Wall thickness"}


class Text(NamedTuple):
    """`field` is the field's label, or the heading of an extra value."""

    topic: str
    field: str
    text: str


def texts_of_series(ids: Collection[int]) -> dict[int, list[Text]]:
    """Return the texts of each of the stored series with these IDs."""
    among = IdList(ids)
    theirs = among.holds("series", by_index=True)
    parts: dict[int, dict[str, list[Values]]] = defaultdict(lambda: defaultdict(list))
    for relation, names in PART_FIELDS.items():
        for row in NUMBERED_PARTS[relation].objects.filter(theirs).values("series", *names):
            parts[row["series"]][relation].append(row)
    properties: dict[int, dict[str, float]] = defaultdict(dict)
    values = PropertyValue.objects.filter(theirs, definition__key__in=THICKNESSES)
    for pk, key, value in values.values_list("series", "definition__key", "value"):
        properties[pk][key] = value
    titles = defaultdict(list)
    for pk, title in SeriesSource.objects.filter(theirs).values_list("series", "source__title"):
        titles[pk].append(title)
    series = Series.objects.filter(among.holds("pk", by_index=True))
    return {
        (pk := own["pk"]): texts_of(own, parts[pk], properties[pk], titles[pk])
        for own in series.values("pk", "name", "description", "extra", *SERIES_FIELDS)
    }


def texts_of(
    values: Values,
    parts: Mapping[str, Sequence[Values]],
    properties: Mapping[str, float],
    titles: Sequence[str],
) -> list[Text]:
    """Return a series' texts, given its values and parts by field name, and its properties."""
    extra = values.get("extra", {})
    texts = [
        Text(topic, heading, extra[heading])
        for topic, heading in _headings_to_read(tuple(extra))
        if extra[heading] not in titles
    ]
    description = _unrepeated(values.get("description", ""), texts)
    texts += [Text("description", "Description", part) for part in description]
    texts += [
        Text(*place, values[name]) for name, place in SERIES_FIELDS.items() if values.get(name)
    ]
    # Without their running numbers, the names of an import are one text, which is read once.
    texts.append(Text(NOTES, "Series", values.get("name", "").rstrip("0123456789")))
    for relation, places in PART_FIELDS.items():
        for row in parts.get(relation, ()):
            # A bare "other", in any further text, says nothing about the metal.
            row = {**row, "family": "other metal"} if row.get("family") == "other" else row
            texts += [Text(*place, row[name]) for name, place in places.items() if row.get(name)]
    texts += [
        Text(THICKNESS, label, f"{properties[key]:g}")
        for key, label in THICKNESSES.items()
        if key in properties
    ]
    return texts + [Text(TITLE, TITLE_FIELD, title) for title in titles]


def _unrepeated(description: str, extra: list[Text]) -> list[str]:
    """Return the parts of a description that no extra value repeats.

    An import may join its columns into a description. They are better read under their headings,
    which tell a laser weld from a laser treatment.
    """
    repeated = set(map(str.strip, ";".join([text.text for text in extra]).split(";")))
    return [part for part in description.split(";") if part.strip() not in repeated]


@lru_cache(maxsize=1024)
def _headings_to_read(headings: tuple[str, ...]) -> list[tuple[str, str]]:
    """Return topics and headings, sorted because PostgreSQL does not keep their order."""
    return [(topic, name) for name in sorted(headings) if (topic := _topic_of(name)) != UNREAD]


@lru_cache(maxsize=1024)
def _topic_of(heading: str) -> str:
    headings, text = rulebook().headings, plain(heading)
    return next((topic for topic, pattern in headings.items() if pattern.search(text)), NOTES)
