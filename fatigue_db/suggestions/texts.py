"""Collects what the rules may read of a series. Its tests and strengths are not among it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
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

# The topic of each field that is read.
SERIES_FIELDS = {
    "description": "description",
    "joint_type": "joint",
    "name": NOTES,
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
_LABELS = {name: str(getattr(Series, name).field.verbose_name) for name in SERIES_FIELDS}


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
        for pk, text in rows.values_list("series", name):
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
        for values in series.values("pk", "extra", *SERIES_FIELDS)
    }


def _own_texts(values: Mapping[str, Any], parts: list[Text]) -> list[Text]:
    extra = [
        Text(topic, heading, text)
        # PostgreSQL does not keep the order of the headings.
        for heading, text in sorted(values["extra"].items())
        if (topic := _topic_of(heading)) != UNREAD
    ]
    fields = [
        Text(topic, _LABELS[name], text)
        for name, topic in SERIES_FIELDS.items()
        if values[name]
        for text in (_unrepeated(values[name], extra) if name == "description" else [values[name]])
    ]
    # The series' own title is read once, as its source's.
    titles = {part.text for part in parts if part.topic == TITLE}
    return [*(text for text in extra if text.text not in titles), *fields, *parts]


def _unrepeated(description: str, extra: list[Text]) -> Iterator[str]:
    """Yield the parts of a description that no extra value repeats.

    An import may join its columns into a description. They are better read under their headings,
    which tell a laser weld from a laser treatment.
    """
    repeated = {part.strip() for text in extra for part in text.text.split(";")}
    return (part for part in description.split(";") if part.strip() not in repeated)


@lru_cache(maxsize=1024)
def _topic_of(heading: str) -> str:
    headings, text = rulebook().headings, plain(heading)
    return next((topic for topic, pattern in headings.items() if pattern.search(text)), NOTES)
