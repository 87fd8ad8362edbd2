"""The detail categories of EN 1993-1-9."""

from bisect import bisect_right

# The detail categories: strengths in MPa at 2 million cycles, the highest first.
CATEGORIES = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)
_ASCENDING = CATEGORIES[::-1]

# A strength that is exactly a category must not drop a step through floating-point error.
ROUNDING_ALLOWANCE = 1e-9


def category_of(strength: float) -> int | None:
    """Return the largest detail category of EN 1993-1-9 that does not exceed a strength.

    Parameters
    ----------
    strength : float
        The characteristic strength Δσc, in MPa at 2 million cycles.

    Returns
    -------
    int or None
        One of `CATEGORIES`, in MPa. None if the strength is below 36 MPa.

    Examples
    --------
    >>> from evaluation import category_of
    >>> category_of(72.5), category_of(80), category_of(35.9)
    (71, 80, None)
    """
    reached = bisect_right(_ASCENDING, strength + ROUNDING_ALLOWANCE) if strength > 0 else 0
    return _ASCENDING[reached - 1] if reached else None


def strength_text(strength: float) -> str:
    """Format a strength to one decimal, or more if rounding would suggest a higher category.

    A strength below 1 MPa gets two significant digits.
    """
    if strength < 1:
        return f"{strength:.2g}"
    category = category_of(strength)
    for decimals in range(1, 11):
        text = f"{strength:.{decimals}f}"
        if category_of(float(text)) == category:
            break
    return text
