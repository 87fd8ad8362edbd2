"""The steps of the calculation of a life, laid out so that a reader can check them by hand."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from evaluation.curve import LEVEL, LOG_ALLOWANCE, LOG_REFERENCE_CYCLES, REFERENCE_CYCLES
from evaluation.design.damage import RULES, Life
from evaluation.design.design_curve import MIN_CYCLES
from evaluation.design.naming import arguments_in
from evaluation.errors import OptionError
from evaluation.wording import counted
from evaluation.working import Step

# Of a longer spectrum, this many blocks are worked out, and the others are summed.
MAX_BLOCKS_WORKED = 20
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
TOO_SHORT = f"under {MIN_CYCLES:,.0f}"


class _Point(NamedTuple):
    """A point of the curve, with the symbols of its cycles and its stress range."""

    cycles: float
    stress: float
    cycles_symbol: str
    stress_symbol: str


class _Part(NamedTuple):
    """A straight part of the curve, through `point` and down to the stress range `lowest`."""

    point: _Point
    slope: float
    slope_symbol: str
    lowest: float


def explain_life(life: Life, rules: Iterable[str] = tuple(RULES)) -> dict[str, list[Step]]:
    """Return the steps of the calculation behind a life, each formula with its numbers.

    Of a spectrum with more than 20 blocks, the 20 that do the most damage are worked out, and the
    others are summed.

    Parameters
    ----------
    life : Life
        The result of `life_under`.
    rules : iterable of str, optional
        The keys of RULES to work out. Default: all.

    Returns
    -------
    dict of str to list of Step
        The steps in order, by heading: the curve, the spectrum, and each rule. Stresses are in MPa,
        and numbers have six significant digits.

    Examples
    --------
    >>> from evaluation import design
    >>> from evaluation.design.life_working import explain_life
    >>> spectrum = design.Spectrum([142, 71], [1e5, 4e5])
    >>> life = design.life_under(spectrum, design.design_curve("en", 71))
    >>> step = explain_life(life)["Miner"][0]
    >>> step.symbol, step.numbers, step.value
    ('N₁', '2,000,000 · (71 / 142)^3', '250,000')
    """
    parts, curve_steps = _curve(life)
    working = {"Curve": _factor_steps(life) + curve_steps, "Spectrum": _spectrum_steps(life)}
    for rule in rules:
        if rule == "miner":
            working[RULES[rule]] = _miner_steps(life, parts)
        elif not life.no_damage:
            working[RULES[rule]] = _fullness_rule_steps(life, rule)
    return working


def _figure(number: float) -> str:
    """Format a number to six significant digits; a large one is whole, with thousands grouped."""
    return f"{number:,.0f}" if 1e5 <= number < 1e12 else f"{number:,.6g}"


def _indexed(symbol: str, index: int) -> str:
    return symbol + str(index).translate(SUBSCRIPTS)


def _given(meaning: str, symbol: str, value: float, unit: str = "") -> Step:
    return Step(meaning, symbol, "", "", _figure(value), unit)


def _size_factor(life: Life) -> float:
    """Return the size factor that the curve's name records, as in "en:71:ks0.9"."""
    try:
        return float(arguments_in(life.curve.name).get("size_factor", 1))
    except (OptionError, ValueError):
        # A curve that a program has built may have any name.
        return 1


def _factor_steps(life: Life) -> list[Step]:
    """Return the steps from the curve's own strength to the design strength S_D."""
    size_factor, design_strength = _size_factor(life), life.line.strength
    strength = design_strength * life.gamma_mf / size_factor
    symbol = "Δτc" if life.curve.stress_kind == "shear" else "Δσc"
    meaning = "Strength at 2·10⁶ cycles"
    if not math.isclose(design_strength, life.applied.strength):
        meaning += ", on the first slope extended"
    return [
        _given(meaning, symbol, strength, "MPa"),
        _given("Size factor", "kₛ", size_factor),
        _given("Partial factor", "γ_Mf", life.gamma_mf),
        Step(
            "Design strength",
            "S_D",
            f"kₛ · {symbol} / γ_Mf",
            f"{_figure(size_factor)} · {_figure(strength)} / {_figure(life.gamma_mf)}",
            _figure(design_strength),
            "MPa",
        ),
    ]


def _curve(life: Life) -> tuple[list[_Part], list[Step]]:
    """Return the sloping parts of the curve that Miner's rule used, and the steps that fix them."""
    curve, line = life.applied, life.line
    slopes = [branch.slope for branch in curve.branches()]
    main = slopes.index(line.slope)
    knees = [
        _Point(knee.cycles, curve.stress_at(knee.cycles), _indexed("Nₖ", i), _indexed("Sₖ", i))
        for i, knee in enumerate(curve.knees, 1)
    ]
    # Each part is fixed by its point nearest to the reference, which lies on the main one.
    points = [*knees[:main], _Point(REFERENCE_CYCLES, line.strength, "2·10⁶", "S_D"), *knees[main:]]
    lowest = [*(knee.stress for knee in knees), 0]
    parts = [
        _Part(point, slope, "m" if i == main else _indexed("m", i + 1), lowest[i])
        for i, (point, slope) in enumerate(zip(points, slopes, strict=True))
        if slope != LEVEL
    ]
    steps = []
    for i, part in enumerate(parts):
        reach = f" down to {knees[i].stress_symbol}" if knees[i:] else ", without a limit"
        steps.append(_given(f"Slope{reach}", part.slope_symbol, part.slope))
        if knees[i:]:
            name = "Knee" if slopes[i + 1] != LEVEL else _level_name(life)
            steps += _knee_steps(name, knees[i], parts[i + 1 if i < main else i])
    return parts, steps


def _level_name(life: Life) -> str:
    is_limit = life.applied is life.design.constant and life.applied != life.design.variable
    return "Constant-amplitude limit" if is_limit else "Cut-off"


def _knee_steps(name: str, knee: _Point, part: _Part) -> list[Step]:
    start = part.point
    return [
        _given(name, knee.cycles_symbol, knee.cycles, "cycles"),
        Step(
            f"{name}, as a stress range",
            knee.stress_symbol,
            f"{start.stress_symbol} · ({start.cycles_symbol} / {knee.cycles_symbol})"
            f"^(1/{part.slope_symbol})",
            f"{_figure(start.stress)} · ({_figure(start.cycles)} / {_figure(knee.cycles)})"
            f"^(1/{_figure(part.slope)})",
            _figure(knee.stress),
            "MPa",
        ),
    ]


def _spectrum_steps(life: Life) -> list[Step]:
    spectrum, design, slope = life.spectrum, life.design, life.line.slope
    largest = "Largest stress range"
    if design.constant != design.variable:
        largest += (
            "; it lies below the knee, so the curve for constant amplitude holds"
            if life.applied is design.constant
            else "; it reaches the knee, so the curve for a spectrum holds"
        )
    fullness, total = spectrum.fullness(slope), spectrum.total
    return [
        _given(largest, "S₁", spectrum.largest, "MPa"),
        _given(f"Cycles in {counted(len(spectrum.cycles), 'block')}", "Σ nᵢ", total),
        Step(
            "Fullness",
            "v",
            "(Σ nᵢ · (Sᵢ / S₁)^m / Σ nᵢ)^(1/m)",
            f"({_figure(fullness**slope * total)} / {_figure(total)})^(1/{_figure(slope)})",
            _figure(fullness),
        ),
        _corrected_fullness_step(life),
    ]


def _corrected_fullness_step(life: Life) -> Step:
    spectrum, slope = life.spectrum, life.line.slope
    numbers = ""
    if len(spectrum.cycles) <= MAX_BLOCKS_WORKED:
        heights, total = -np.diff(spectrum.stress_range, append=0), _figure(spectrum.total)
        terms = (
            f"{_figure(height)} · ({_figure(cycles)} / {total})^(1/{_figure(slope)})"
            for height, cycles in zip(heights, spectrum.cycles.cumsum(), strict=True)
        )
        numbers = f"({' + '.join(terms)}) / {_figure(spectrum.largest)}"
    return Step(
        "Corrected fullness, which no rule uses; the S after the last is 0",
        "v′",
        "Σ (Sᵢ − Sᵢ₊₁) · ((n₁ + … + nᵢ) / Σ nᵢ)^(1/m) / S₁",
        numbers,
        _figure(spectrum.fullness_corrected(slope)),
    )


def _miner_steps(life: Life, parts: list[_Part]) -> list[Step]:
    miner, damages = life.rules["miner"], life.block_damage
    if miner.error:
        return [Step("Life, too short for an S-N curve", "N", "Σ nᵢ / D", "", TOO_SHORT, "cycles")]
    by_damage = np.argsort(-damages, kind="stable")
    worked, others = np.sort(by_damage[:MAX_BLOCKS_WORKED]), by_damage[MAX_BLOCKS_WORKED:]
    steps = [step for block in worked.tolist() for step in _block_steps(life, block, parts)]
    terms = [damage for damage in damages[worked].tolist() if damage]
    if others.size:
        terms.append(float(damages[others].sum()))
        meaning = f"Damage of {counted(others.size, 'other block')}, each doing no more"
        steps.append(_given(meaning, "D_rest", terms[-1]))
    numbers = " + ".join(map(_figure, terms)) if terms[1:] else ""
    steps.append(Step("Damage of one pass", "D", "Σ Dᵢ", numbers, _figure(miner.damage or 0)))
    if miner.life is None or miner.damage is None:
        return steps
    quotient = f"{_figure(life.spectrum.total)} / {_figure(miner.damage)}"
    steps.append(Step("Life", "N", "Σ nᵢ / D", quotient, _figure(miner.life), "cycles"))
    return steps + _closing_steps(life, "miner")


def _block_steps(life: Life, block: int, parts: list[_Part]) -> list[Step]:
    """Return the steps for the endurance and the damage of the block with this index."""
    stress, cycles = life.spectrum.stress_range[block], life.spectrum.cycles[block]
    damage = life.block_damage[block]
    s, n, endurance, d = (_indexed(symbol, block + 1) for symbol in "SnND")
    if not damage:
        below = _indexed("Sₖ", len(life.applied.knees))
        meaning = f"{_figure(cycles)} cycles at {_figure(stress)} MPa lie below {below}"
        return [_given(meaning, d, 0)]
    part = next(part for part in parts if stress >= part.lowest * 10**-LOG_ALLOWANCE)
    point = part.point
    return [
        Step(
            f"Endurance at {_figure(stress)} MPa",
            endurance,
            f"{point.cycles_symbol} · ({point.stress_symbol} / {s})^{part.slope_symbol}",
            f"{_figure(point.cycles)} · ({_figure(point.stress)} / {_figure(stress)})"
            f"^{_figure(part.slope)}",
            _figure(cycles / damage),
            "cycles",
        ),
        Step(
            "Its damage",
            d,
            f"{n} / {endurance}",
            f"{_figure(cycles)} / {_figure(cycles / damage)}",
            _figure(damage),
        ),
    ]


def _fullness_rule_steps(life: Life, rule: str) -> list[Step]:
    """Return the steps of Corten-Dolan's or Warkenthin's rule, which use one straight line."""
    spectrum, line, result = life.spectrum, life.line, life.rules[rule]
    fullness, level = spectrum.fullness(line.slope), spectrum.largest / line.strength
    reference, m, v, gamma = map(_figure, (REFERENCE_CYCLES, line.slope, fullness, level))
    quotient = f"{_figure(spectrum.largest)} / {_figure(line.strength)}"
    steps = [Step("Level of the load", "γ", "S₁ / S_D", quotient, gamma)]
    formula, numbers = "2·10⁶ / (v · γ)^m", f"{reference} / ({v} · {gamma})^{m}"
    if rule == "warkenthin":
        log_life_at_strength = LOG_REFERENCE_CYCLES - line.slope * math.log10(fullness)
        c = _figure(LOG_REFERENCE_CYCLES / log_life_at_strength)
        quotient = f"log({reference}) / log({reference} / {v}^{m})"
        steps.append(Step("Exponent", "c", "log(2·10⁶) / log(2·10⁶ / v^m)", quotient, c))
        formula, numbers = "(2·10⁶ / γ^m)^(1/c)", f"({reference} / {gamma}^{m})^(1/{c})"
    if result.life is None or result.damage is None:
        meaning = "Life, too short for an S-N curve"
        return [*steps, Step(meaning, "N", formula, numbers, TOO_SHORT, "cycles")]
    quotient = f"{_figure(spectrum.total)} / {_figure(result.life)}"
    return [
        *steps,
        Step("Life", "N", formula, numbers, _figure(result.life), "cycles"),
        Step("Damage of one pass", "D", "Σ nᵢ / N", quotient, _figure(result.damage)),
        *_closing_steps(life, rule),
    ]


def _closing_steps(life: Life, rule: str) -> list[Step]:
    """Return the steps for the passes and the equivalent range, which follow from the damage."""
    result, line = life.rules[rule], life.line
    damage = _figure(result.damage or 0)
    return [
        Step("Life in passes", "passes", "1 / D", f"1 / {damage}", _figure(result.repeats or 0)),
        Step(
            "Equivalent range at 2·10⁶ cycles",
            "S_E",
            "S_D · D^(1/m)",
            f"{_figure(line.strength)} · ({damage})^(1/{_figure(line.slope)})",
            _figure(result.equivalent_range or 0),
            "MPa",
        ),
    ]
