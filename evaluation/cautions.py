"""The warnings of a result: reasons to distrust a number that could be computed."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from evaluation.categories import strength_text
from evaluation.inputs import as_number
from evaluation.least_squares import SLOPE_SIGNIFICANCE
from evaluation.methods.base import Fit
from evaluation.profiles import LOW_CYCLE_LIMIT, Profile, Traits
from evaluation.result import Caution, Censored, Excluded
from evaluation.sample import CORRODED, TRAITS
from evaluation.wording import counted, listed

FEW_FAILURES = 10
EXTRAPOLATION_FACTOR = 2
# If several tests share the longest life, and it is a multiple of this, they may be run-outs.
ROUND_COUNT = 1e6
# Temperatures that span no more than this, in kelvin, count as alike.
MAX_TEMPERATURE_SPAN = 30
# The codes of tests that are left out because their source does not report enough.
INCOMPLETE_REPORTS = ("no_cycles_for_criterion", "location_not_reported")


def cautions(
    fit: Fit,
    strength: float,
    failures: int,
    profile: Profile,
    traits: Traits,
    excluded: Sequence[Excluded],
    censored: Sequence[Censored],
) -> tuple[Caution, ...]:
    """Return all warnings of a result, including those of the method's own fit.

    `strength` is Δσc in MPa, and `failures` is the number of failures used.
    """
    return (
        *_life_warnings(failures, profile),
        *fit.warnings,
        *_fit_warnings(fit, strength, profile),
        *(_censoring_warnings(failures, len(censored), excluded) if censored else ()),
        *_specimen_warnings(profile, bool(censored)),
        *_cached_trait_warnings(traits),
    )


def _life_warnings(failures: int, profile: Profile) -> Iterator[Caution]:
    if failures < FEW_FAILURES:
        yield _few_failures_warning(failures)
    if short := profile.short_lives:
        yield Caution(
            "low_cycle",
            f"{counted(short, 'test')} failed in under {LOW_CYCLE_LIMIT:,.0f} cycles, where the "
            "S-N line may not hold.",
        )
    longest, tied = profile.longest_life, profile.at_longest_life
    if tied > 1 and longest % ROUND_COUNT == 0:
        yield Caution(
            "possible_runouts",
            f"{tied} tests are given as failures at exactly {longest:,.0f} cycles, and were used "
            "as such. Check whether they are run-outs.",
        )


@lru_cache(maxsize=FEW_FAILURES)
def _few_failures_warning(count: int) -> Caution:
    return Caution(
        "few_failures",
        f"Only {count} failures were used; a category should rest on at least {FEW_FAILURES}.",
    )


def _fit_warnings(fit: Fit, strength: float, profile: Profile) -> Iterator[Caution]:
    if fit.s == 0:
        yield Caution(
            "zero_scatter",
            "The failures lie exactly on one line, so the characteristic strength has no margin "
            "for scatter. Check whether they are points of a curve and not tests.",
        )
    if fit.conflicting_slope is not None:
        yield Caution(
            "slope_mismatch",
            f"The tests' own slope{fit.slope_basis}, {fit.conflicting_slope:z.2f}, differs "
            f"significantly from the fixed slope {fit.slope:g} "
            f"(at the {SLOPE_SIGNIFICANCE * 100:g} % level).",
        )
    lowest, highest = profile.lowest_stress, profile.highest_stress
    if not lowest / EXTRAPOLATION_FACTOR <= strength <= highest * EXTRAPOLATION_FACTOR:
        yield Caution(
            "extrapolated",
            f"The characteristic strength, {strength_text(strength)} MPa, lies far outside the "
            f"tested stress ranges ({lowest:g} to {highest:g} MPa).",
        )


def _censoring_warnings(
    failures: int, censored: int, excluded: Sequence[Excluded]
) -> Iterator[Caution]:
    if censored > failures:
        yield Caution(
            "mostly_censored",
            f"{censored:,} of the {censored + failures:,} tests used are censored, so the result "
            "leans on the assumed distribution more than on observed lives.",
        )
    if incomplete := sum(test.code in INCOMPLETE_REPORTS for test in excluded):
        yield Caution(
            "failures_left_out",
            f"{counted(incomplete, 'test')} with no report of the chosen criterion or location did "
            "not count, while the censored tests did. That may overstate the strength.",
        )


def _specimen_warnings(profile: Profile, censored: bool) -> Iterator[Caution]:
    if len(profile.criteria) > 1:
        yield Caution(
            "mixed_criteria",
            f"The lives belong to different failure criteria: {listed(sorted(profile.criteria))}.",
        )
    if len(profile.locations) > 1 and len(locations := _sorted_known_labels(profile.locations)) > 1:
        yield Caution(
            "mixed_failure_locations",
            f"The tests failed at different places: {listed(locations)}. Choose a failure "
            "location to get the strength of one of them.",
        )
    if cracked := profile.cracked_runouts:
        qualifier = " as failed" if censored else ""
        yield Caution(
            "cracked_runouts",
            f"{counted(cracked, 'run-out')} had reached a failure criterion before being stopped, "
            f"and did not count{qualifier}. Choosing that criterion may give a lower strength.",
        )
    if retested := profile.retested:
        yield Caution(
            "retested_runouts",
            f"Run-outs that were tested again gave {counted(retested, 'failure')}. The earlier "
            "cycles may have changed the life.",
        )


@lru_cache(maxsize=256)
def _cached_trait_warnings(traits: Traits) -> tuple[Caution, ...]:
    """Return the warnings about traits. Cached: thousands of series share a few combinations."""
    return tuple(_trait_warnings(dict(traits)))


def _trait_warnings(labels_by_trait: dict[str, frozenset[str | None]]) -> Iterator[Caution]:
    """Yield warnings about pooling unlike tests, and about tests that no category applies to."""
    traits = {name: _sorted_known_labels(labels) for name, labels in labels_by_trait.items()}
    if traits.get("detail") and None in labels_by_trait["detail"]:
        traits["detail"].append("series without a detail")
    for name, labels in traits.items():
        if len(labels) > 1 and (ending := _difference(name, labels)):
            yield Caution(f"mixed_{name}", f"This pools {TRAITS[name]}{ending}")
    # Few sources say that their specimens were not corroded.
    if labels_by_trait.get("corrosion") == frozenset((CORRODED, None)):
        yield Caution(
            "mixed_corrosion", "This pools corroded specimens with ones not reported as corroded."
        )
    if traits.get("amplitude") == ["variable"]:
        yield Caution(
            "variable_amplitude",
            "These are variable-amplitude tests. Their stress ranges were used as given, so the "
            "result is not a constant-amplitude strength.",
        )
    if traits.get("material_family") == ["aluminium"]:
        yield Caution(
            "not_steel", "The specimens are of aluminium, but the detail categories are for steel."
        )
    concepts = traits.get("stress_concept", [])
    if len(concepts) == 1 and "nominal" not in concepts[0]:
        yield Caution(
            "not_nominal_stress",
            f"The tests are in {concepts[0]} stress, but the detail categories of the catalogue "
            "are in nominal stress.",
        )


def _difference(trait: str, labels: list[str]) -> str:
    """Return the end of the warning about a trait's several labels, or "" if they are alike."""
    if trait == "corrosion":
        return "."
    degrees = [number for label in labels if (number := as_number(label)) is not None]
    if trait != "temperature" or len(degrees) < len(labels):
        return f": {listed(labels)}."
    low, high = min(degrees), max(degrees)
    if high - low <= MAX_TEMPERATURE_SPAN:
        return ""
    return f": {low:g} to {high:g} °C.".replace("-", "−")


def _sorted_known_labels(labels: Iterable[str | None]) -> list[str]:
    return sorted(str(label) for label in labels if label is not None)
