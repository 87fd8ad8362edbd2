"""Draw the conclusion from the significance tests, and put it into words."""

from collections.abc import Sequence

from evaluation.influences.findings import Conclusion, Effect, Significance
from evaluation.wording import p_text

# The values of `Significance.unit`: what a test counts as independent.
BY_TESTS, BY_SERIES = "failures", "series"


def change_text(ratio: float) -> str:
    """Format a ratio as a change in per cent: 1.12 becomes "+12 %"."""
    change = (ratio - 1) * 100
    if change >= 10_000:
        return "over +10,000 %"
    return f"{change:+z,.{0 if abs(change) >= 9.95 else 1}f} %".replace("-", "−")


def interval_text(effect: Effect) -> str:
    """Format an effect's interval, such as "+3.0 % to +21 %"."""
    return f"{change_text(effect.low)} to {change_text(effect.high)}"


def conclusion_of(tests: Sequence[Significance]) -> Conclusion:
    """Return the first test's conclusion, or UNCERTAIN if the test by series disagrees."""
    first, by_series = tests[0], _by_series(tests)
    if by_series and (first.is_significant or by_series.is_significant):
        same_way = (first.effect.ratio > 1) == (by_series.effect.ratio > 1)
        if not (first.is_significant and by_series.is_significant and same_way):
            return Conclusion.UNCERTAIN
    return Conclusion.EFFECT if first.is_significant else Conclusion.NO_EVIDENCE


def verdict_of(tests: Sequence[Significance], found: str, compared: str) -> str:
    """Return the conclusion and the size of the effect in words.

    `found` is the opening sentence if there is an effect. `compared` says which strengths the
    effect compares.
    """
    first, by_series = tests[0], _by_series(tests)
    lead = {
        Conclusion.EFFECT: found,
        Conclusion.NO_EVIDENCE: "These tests show no effect, which does not prove that there is "
        "none.",
        Conclusion.UNCERTAIN: "The evidence is uncertain: it depends on whether failures or whole "
        "series are counted.",
    }[conclusion_of(tests)]
    text = f"{lead} {compared}: {_effect_text(first)}."
    return f"{text} Counting each series once: {_effect_text(by_series)}." if by_series else text


def _by_series(tests: Sequence[Significance]) -> Significance | None:
    return next((test for test in tests if test.unit == BY_SERIES), None)


def _effect_text(test: Significance) -> str:
    """Format a test's effect with its interval and p-value."""
    size = f"{change_text(test.effect.ratio)} (95 % interval {interval_text(test.effect)}"
    return f"{size}; {'over all groups, ' if test.symbol == 'F' else ''}{p_text(test.p)})"
