"""Collects what the rules may read of a series. Its tests and strengths are not among it."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import (
    Material,
    PostTreatment,
    PropertyValue,
    Series,
    SeriesSource,
    WeldRun,
)
from fatigue_db.suggestions.phrases import plain
from fatigue_db.suggestions.rules import NOTES, THICKNESS, TITLE, UNREAD, rulebook

# The topic of each field that is read, besides the name, the description and the extra values.
SERIES_FIELDS = {
    "joint_type": "joint",
    "subseries": NOTES,
    "remarks": NOTES,
    "weld_remarks": NOTES,
    "weld_shape": "process",
    "loading": "test",
    "stress_location": "test",
    "environment": "environment",
    "imperfections": "imperfections",
}
PART_FIELDS: tuple[tuple[Any, str, str, str], ...] = (
    (Material, "family", "Material family", "material"),
    (Material, "grade", "Material grade", "material"),
    (PostTreatment, "treatment", "Post-treatment", "treatment"),
    (WeldRun, "process", "Process", "process"),
    (SeriesSource, "source__title", "Source title", TITLE),
)
THICKNESS_PROPERTIES = ("plate_thickness", "wall_thickness")
_PLACES = {
    name: (topic, str(getattr(Series, name).field.verbose_name))
    for name, topic in SERIES_FIELDS.items()
}


class Text(NamedTuple):
    """`field` is the field's label, or the heading of an extra value."""

    topic: str
    field: str
    text: str


def texts_of_series(ids: Collection[int]) -> dict[int, list[Text]]:
    """Return the texts of each of the series that exists."""
    among = IdList(ids)
    parts: dict[int, list[Text]] = defaultdict(list)
    for model, name, label, topic in PART_FIELDS:
        rows = model.objects.filter(among.holds("series", by_index=True))
        for pk, text in rows.order_by("pk").values_list("series", name):
            if text:
                parts[pk].append(Text(topic, label, text))
    thicknesses = PropertyValue.objects.filter(
        among.holds("series", by_index=True), definition__key__in=THICKNESS_PROPERTIES
    )
    for pk, key, value in thicknesses.values_list("series", "definition__key", "value"):
        parts[pk].append(Text(THICKNESS, key.replace("_", " ").capitalize(), f"{value:g}"))
    series = Series.objects.filter(among.holds("pk", by_index=True))
    return {
        values["pk"]: _own_texts(values, parts[values["pk"]])
        for values in series.values("pk", "name", "description", "extra", *SERIES_FIELDS)
    }


def _own_texts(values: Mapping[str, Any], parts: list[Text]) -> list[Text]:
    extra = values["extra"]
    titles = [part.text for part in parts if part.topic == TITLE]
    texts = [
        Text(topic, heading, extra[heading])
        for topic, heading in _headings_to_read(tuple(extra))
        if extra[heading] not in titles
    ]
    if description := values["description"]:
        texts += [
            Text("description", "Description", part) for part in _unrepeated(description, texts)
        ]
    texts += [Text(*place, values[name]) for name, place in _PLACES.items() if values[name]]
    # Names that differ only by a running number are read once.
    return [*texts, Text(NOTES, "Series", values["name"].rstrip("0123456789")), *parts]


def _unrepeated(description: str, extra: list[Text]) -> list[str]:
    """Return the parts of a description that no extra value repeats.

    An import may join its columns into a description. They are better read under their headings,
    which tell a laser weld from a laser treatment.
    """
    repeated = set(map(str.strip, ";".join([text.text for text in extra]).split(";")))
    return [part for part in description.split(";") if part.strip() not in repeated]


@lru_cache(maxsize=256)
def _headings_to_read(headings: tuple[str, ...]) -> list[tuple[str, str]]:
    """Return topics and headings, sorted because PostgreSQL does not keep their order."""
    return [(topic, name) for name in sorted(headings) if (topic := _topic_of(name)) != UNREAD]


@lru_cache(maxsize=1024)
def _topic_of(heading: str) -> str:
    headings, text = rulebook().headings, plain(heading)
    return next((topic for topic, pattern in headings.items() if pattern.search(text)), NOTES)
