"""The slope that applies when none is chosen."""

from collections.abc import Iterable

from evaluation import OptionError
from evaluation.options import DEFAULT_SLOPE
from evaluation.wording import listed


def shared_slope(details: Iterable[tuple[str | None, float | None]]) -> float:
    """The one slope of these details, each given as code and slope; 3 for those without."""
    codes: dict[float, set[str]] = {}
    for code, slope in details:
        codes.setdefault(slope or DEFAULT_SLOPE, set()).add(code or "unassigned series")
    if len(codes) > 1:
        found = "; ".join(
            f"{slope:g} for {listed(sorted(codes[slope]))}" for slope in sorted(codes)
        )
        raise OptionError(
            "slope",
            f"These details have different slopes ({found}). Choose a slope, or evaluate series "
            "by series.",
        )
    return next(iter(codes), DEFAULT_SLOPE)
