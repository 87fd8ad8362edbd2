"""Made-up records with every field filled, and ways to export, import and compare them."""

import csv
import io
import math

from PIL import Image

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.exchange.formats.read import read_own_format
from fatigue_db.exchange.reading import read_sheets
from fatigue_db.exports.downloads import search_file
from fatigue_db.history.documents import read_documents
from fatigue_db.history.recording import recording
from fatigue_db.imports.batches import no_progress
from fatigue_db.imports.models import Import
from fatigue_db.imports.report import Report
from fatigue_db.imports.store import store_without_queue
from fatigue_db.imports.validation import validate_bundle
from fatigue_db.records import models
from fatigue_db.records.pictures import validate_picture
from fatigue_db.records.search import SeriesFilter

ENDINGS = ("csv", "xlsx", "json")
AWKWARD = [
    *("1.1", "1.10", "7", "007", "1e5", "1,5", "3/4", "Mar-1", "TRUE", "#N/A", "# 4", "-", "no"),
    *("=1+1", "+49", "-x", "@a", "\tb", "'c", "''", '"d', " e ", " ", "f\ng", "h\r\ni\r", "a;b,c"),
    *("Δσ Hölbling 疲労 😀", "e\u0301\u00a0\ufeff", "\x01\x1a", "<r>x</r>", "_x0041_x0042_"),
    *("[Long values 1]", "run-out", "unknown"),
]


def exported(ending, **search):
    parameters = {name: [str(value)] for name, value in search.items()}
    return b"".join(search_file(SeriesFilter.from_parameters(parameters), ending))


def read(content):
    return read_own_format(content, lambda: read_sheets(content))


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def empty_database():
    models.Series.objects.all().delete()
    models.Source.objects.all().delete()


def import_bundle(bundle, file_name, user=None):
    report = Report(bundle.reading)
    report.set_errors(validate_bundle(bundle))
    if not report.is_sound:
        raise report.refusal()
    report.warn(bundle.warnings)
    store_without_queue(
        Import(file_name=file_name, created_by=user), bundle, report, {}, no_progress
    )


def reimport(content):
    empty_database()
    import_bundle(read(content), "export")


def stored(pictures=True):
    """All records as the history sees them, without IDs and without who entered them."""
    own = ("id", "entered_by", "entered_at", *(() if pictures else ("picture",)))

    def plain(value):
        if isinstance(value, list):
            return [plain(inner) for inner in value]
        if not isinstance(value, dict):
            return value
        return {
            name: inner if name == "extra" else plain(sources[inner] if name == "source" else inner)
            for name, inner in value.items()
            if name not in own
        }

    sources, series = (
        read_documents(model, model.objects.values_list("pk", flat=True))
        for model in (models.Source, models.Series)
    )
    for document in series.values():
        # A series has one value for each property, so their order says nothing.
        for relation in ("property_values", "property_choices"):
            document.get(relation, []).sort(key=lambda row: row["definition"])
    return sorted(plain([*sources.values()]), key=repr), plain([*series.values()])


def filled(model, **values):
    """Saved with a value in every field, so that a new field joins the round trip by itself."""
    for field in model._meta.concrete_fields:
        if field.editable and not field.primary_key and not field.is_relation:
            samples = {"BooleanField": False, "FloatField": 0.1 + 0.2, "BigIntegerField": 2}
            sample = samples.get(field.get_internal_type(), f"a {field.name}")
            values.setdefault(field.name, field.choices[-1][0] if field.choices else sample)
    return model.objects.create(**values)


def picture(kind):
    file = io.BytesIO()
    Image.linear_gradient("L").resize((24, 16)).save(file, kind)
    return validate_picture(file.getvalue())


@recording()
def add_series(name, *sources, **values):
    series = models.Series.objects.create(name=name, **values)
    for source in sources:
        models.SeriesSource.objects.create(series=series, source=source)
    return series


@recording()
def make_records(long_text=70_000, spectrum="1: 4; 0.75: 50.5; 0.5: 2e6"):
    """The files in version_1 were exported from these."""
    address = {"doi": "10.1000/a_b", "url": "https://example.org/a?b=1&c"}
    first = filled(models.Source, year=1999, origin="made-up:1", **address)
    second, third, _ = (
        models.Source.objects.create(authors="Müller, A.", year=2020, title=title)
        for title in ("=Second", "Only evaluates", "Cited by none")
    )
    extra = {"lab": " Aachen\n", "": "", "=a": "-1", "empty": "", "long": "ä😀" * (long_text // 2)}
    detail = Detail.objects.get(code="8.5-1")
    whole = filled(
        models.Series,
        extra=extra,
        detail=detail,
        placement=None,
        origin="made-up:whole",
        spectrum=spectrum,
    )
    for source in (second, first):
        models.SeriesSource.objects.create(series=whole, source=source)
    for model in models.NUMBERED_PARTS.values():
        for position in (1, 2, 3):
            filled(model, series=whole, position=position)
    for key, value in (("plate_thickness", 1 / 3), ("gap", 0), ("misalignment", -1.5)):
        whole.property_values.create(definition=Property.objects.get(key=key), value=value)
    filled(models.PreviousEvaluation, series=whole, source=third)
    whole.previous_evaluations.create(slope=3)
    filled(models.FatigueTest, series=whole, cycles_n6=None)

    labels = add_series("1.10", first)
    ratios = (math.inf, -math.inf, -1, 0, None, 1e-7, 123.456)
    for number, text in enumerate(AWKWARD):
        labels.tests.create(
            specimen=text,
            remarks=text,
            stress_range=100 + number / 7,
            stress_ratio=ratios[number % len(ratios)],
            cycles_n4=123_456_789_012 if number == 1 else 1000 + number,
            retested=(True, False, None)[number % 3],
        )
    labels.tests.create(stress_range=50, runout=True, cycles_n2=10**6, cycles_n6=10**15)
    for series, kind in ((whole, "JPEG"), (labels, "PNG")):
        image = picture(kind)
        image.series = series
        image.save()
    # Namesakes, without tests. Of two materials nothing is known.
    for primary in (True, None):
        bare = add_series("1.1", first, second, primary=primary)
    for position, grade in enumerate(("", "S355", ""), start=1):
        bare.materials.create(position=position, grade=grade)
