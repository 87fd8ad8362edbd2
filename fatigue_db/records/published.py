"""Recompute a published evaluation from the stored tests, and show the comparison in columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.html import format_html

from evaluation import METHODS, EvaluationError, OptionError, Options, Result, evaluate_sample
from evaluation.options import FREE
from fatigue_db.common.glossary import Term
from fatigue_db.common.tables import TermColumn
from fatigue_db.records.choices import SlopeKind
from fatigue_db.records.models import PreviousEvaluation
from fatigue_db.records.samples import columns_of, sample_of

# Tolerance in MPa. Publications round to 0.1 MPa, and often their intermediate values too.
STRENGTH_TOLERANCE = 0.25
DIFFERS_NOTE = "Does not follow from the stored tests."

RECOMPUTED_MEANING = (
    "From all stored tests of the series, by the same method and the same kind of slope."
)
SLOPE = Term("recomputed-slope", "Our m", f"The slope. {RECOMPUTED_MEANING}")
MEAN = Term(
    "recomputed-50",
    "Our Δσ 50 % [MPa]",
    f"{RECOMPUTED_MEANING} In brackets: ours minus the published value.",
)
CHARACTERISTIC = Term("recomputed-95", "Our Δσ 95 % [MPa]", MEAN.meaning)
CHECK = Term(
    "recomputed-check",
    "Check",
    f"It reproduces if each published strength is within {STRENGTH_TOLERANCE} MPa of ours. "
    "Published values are kept as printed either way.",
    "recomputed",
)
ALL_TERMS = (SLOPE, MEAN, CHARACTERISTIC, CHECK)


@dataclass(frozen=True)
class Recomputed:
    """Our result for a published evaluation, and how it compares.

    Differences are ours minus the published value. `reproduces` is None if there is nothing to
    compare.
    """

    note: str
    reproduces: bool | None = None
    n: int | None = None
    slope: float | None = None
    strength_50: float | None = None
    strength_95: float | None = None
    difference_50: float | None = None
    difference_95: float | None = None


def prefetch_for_recomputing(rows: QuerySet[PreviousEvaluation]) -> QuerySet[PreviousEvaluation]:
    """Prefetch the series, sources and tests that recomputing and display need."""
    return rows.select_related("series__detail", "source").prefetch_related("series__tests")


def recomputed(published: PreviousEvaluation) -> Recomputed:
    """Evaluate the series by the published method, and compare with the published strengths."""
    try:
        ours = _evaluate(published)
    except OptionError as error:
        return Recomputed(f"Not recomputed. {error.message}")
    except EvaluationError as error:
        return Recomputed(f"{DIFFERS_NOTE} They give no result. {error.message}", reproduces=False)
    pairs = (
        (ours.strength_mean, published.strength_50),
        (ours.strength_characteristic, published.strength_95),
    )
    differences = [None if theirs is None else value - theirs for value, theirs in pairs]
    deviations = [abs(difference) for difference in differences if difference is not None]
    reproduces = max(deviations) <= STRENGTH_TOLERANCE if deviations else None
    note = {
        None: "No strength was published.",
        True: "Reproduces.",
        False: DIFFERS_NOTE,
    }[reproduces]
    if published.test_count not in (None, ours.n):
        note += f" It used {published.test_count:,} tests, and we use {ours.n:,}."
    if caveat := ours.extra.get("caveat"):
        note += f" {caveat}"
    return Recomputed(note, reproduces, ours.n, ours.slope, pairs[0][0], pairs[1][0], *differences)


def _evaluate(published: PreviousEvaluation) -> Result:
    series, options = published.series, _options(published)
    columns = columns_of(list(series.tests.all()))
    slope = series.usual_slope
    sample = sample_of(columns, {series.pk: str(series)}, spectra={series.pk: series.spectrum})
    return evaluate_sample(sample, options, default_slope=slope)


def _options(published: PreviousEvaluation) -> Options:
    """Return the options that match a published evaluation, or raise OptionError."""
    method = METHODS.get(published.method.strip().lower())
    if method is None:
        raise OptionError("method", "It names none of our methods.")
    if "slope" not in method.options:
        return Options(method.name)
    if published.slope_kind == SlopeKind.FREE:
        return Options(method.name, FREE)
    if method.fits_slope and (published.slope_kind is None or published.slope is None):
        raise OptionError("slope", "It is not recorded whether and where its slope was fixed.")
    return Options(method.name, published.slope)


def recomputed_columns(values_of: Callable[[Any], Mapping[str, Any]]) -> dict[str, TermColumn]:
    """Return the columns with our slope, our strengths and whether they reproduce the published.

    `values_of(row)` returns the row's Recomputed as a dictionary, or an empty one if it has none.
    """

    def strength(term: Term, level: str) -> TermColumn:
        def show(row: Any) -> str:
            value, deviation = (
                values_of(row).get(f"{key}_{level}") for key in ("strength", "difference")
            )
            difference = "" if deviation is None else f" ({deviation:+z.1f})".replace("-", "−")
            return "" if value is None else f"{value:.1f}{difference}"

        return TermColumn(term, show, style="number")

    def check(row: Any) -> str:
        style = "refused" if values_of(row).get("reproduces") is False else ""
        note = values_of(row).get("note")
        return format_html('<span class="{}">{}</span>', style, note) if note else ""

    return {
        "our_slope": TermColumn(
            SLOPE, lambda row: (m := values_of(row).get("slope")) and f"{m:.3g}", style="number"
        ),
        "our_50": strength(MEAN, "50"),
        "our_95": strength(CHARACTERISTIC, "95"),
        "check": TermColumn(CHECK, check, style="prose"),
    }
