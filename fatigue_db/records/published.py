"""A published evaluation, computed again from the stored tests by the same method."""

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

# Publications round to 0.1 MPa, and often their intermediate values too.
AGREEMENT = 0.25
DIFFERS = "Does not follow from the stored tests."


@dataclass(frozen=True)
class Recomputed:
    """Differences are ours minus the published. `reproduces` is None with nothing to compare."""

    note: str
    reproduces: bool | None = None
    n: int | None = None
    slope: float | None = None
    strength_50: float | None = None
    strength_95: float | None = None
    difference_50: float | None = None
    difference_95: float | None = None


def with_their_tests(rows: QuerySet[PreviousEvaluation]) -> QuerySet[PreviousEvaluation]:
    return rows.select_related("series__detail", "source").prefetch_related("series__tests")


def recomputed(published: PreviousEvaluation) -> Recomputed:
    try:
        ours = _evaluate(published)
    except OptionError as refusal:
        return Recomputed(f"Not recomputed. {refusal.message}")
    except EvaluationError as refusal:
        return Recomputed(f"{DIFFERS} They give no result. {refusal.message}", reproduces=False)
    pairs = (
        (ours.strength_mean, published.strength_50),
        (ours.strength_characteristic, published.strength_95),
    )
    differences = [None if theirs is None else own - theirs for own, theirs in pairs]
    apart = [abs(difference) for difference in differences if difference is not None]
    reproduces = max(apart) <= AGREEMENT if apart else None
    note = {
        None: "No strength was published.",
        True: "Reproduces.",
        False: DIFFERS,
    }[reproduces]
    if published.test_count not in (None, ours.n):
        note += f" It used {published.test_count:,} tests, and we use {ours.n:,}."
    return Recomputed(note, reproduces, ours.n, ours.slope, pairs[0][0], pairs[1][0], *differences)


def _evaluate(published: PreviousEvaluation) -> Result:
    series, options = published.series, _options(published)
    columns = columns_of(list(series.tests.all()))
    slope = series.usual_slope
    sample = sample_of(columns, {series.pk: str(series)}, spectra={series.pk: series.spectrum})
    return evaluate_sample(sample, options, default_slope=slope)


def _options(published: PreviousEvaluation) -> Options:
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


OURS = "From all stored tests of the series, by the same method and the same kind of slope."
SLOPE = Term("recomputed-slope", "Our m", f"The slope. {OURS}")
MEAN = Term(
    "recomputed-50",
    "Our Δσ 50 % [MPa]",
    f"{OURS} In brackets: ours minus the published value.",
)
CHARACTERISTIC = Term("recomputed-95", "Our Δσ 95 % [MPa]", MEAN.meaning)
CHECK = Term(
    "recomputed-check",
    "Check",
    f"It reproduces if each published strength is within {AGREEMENT} MPa of ours. Published values "
    "are kept as printed either way.",
    "recomputed",
)
ALL_TERMS = (SLOPE, MEAN, CHARACTERISTIC, CHECK)


def recomputed_columns(ours: Callable[[Any], Mapping[str, Any]]) -> dict[str, TermColumn]:
    """`ours` gives a row's Recomputed as a dictionary; an empty one where there is none."""

    def strength(term: Term, level: str) -> TermColumn:
        def show(row: Any) -> str:
            own, apart = (ours(row).get(f"{key}_{level}") for key in ("strength", "difference"))
            difference = "" if apart is None else f" ({apart:+z.1f})".replace("-", "−")
            return "" if own is None else f"{own:.1f}{difference}"

        return TermColumn(term, show, style="number")

    def check(row: Any) -> str:
        style = "refused" if ours(row).get("reproduces") is False else ""
        note = ours(row).get("note")
        return format_html('<span class="{}">{}</span>', style, note) if note else ""

    return {
        "our_slope": TermColumn(
            SLOPE, lambda row: (m := ours(row).get("slope")) and f"{m:.3g}", style="number"
        ),
        "our_50": strength(MEAN, "50"),
        "our_95": strength(CHARACTERISTIC, "95"),
        "check": TermColumn(CHECK, check, style="prose"),
    }
