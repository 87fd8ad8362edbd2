"""Damage and life under a load spectrum, from a CSV or text file or a workbook. The plain form has
the columns stress_range (MPa) and cycles; other usual headings and units are understood."""

import argparse
import json
from pathlib import Path

from evaluation import EvaluationError, OptionError
from evaluation.design import FAMILIES, RULES, Life, RuleLife, design_curve, life_under
from evaluation.design.damage import DEFAULT_RULE
from evaluation.design.life_working import explain_life
from evaluation.design.naming import DEFAULT_FAMILY
from evaluation.inputs import one_of
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.reader_options import (
    add_reading_arguments,
    file_content,
    print_reading,
    reading_choices,
    with_option,
)
from fatigue_db.cli.result_text import step_text
from fatigue_db.common.text import rounded_text
from fatigue_db.exchange.reading import UnreadableFileError
from fatigue_db.exchange.reading.spectra import inspect_spectrum


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("spectrum", type=Path, metavar="SPECTRUM")
    add("--category", required=True, metavar="C", help="such as 71, or a DNV class such as F1")
    add("--curve", default=DEFAULT_FAMILY, metavar="NAME", help=", ".join(FAMILIES))
    add("--slope", metavar="M", help="the curve's first slope, for all three rules")
    add("--rule", metavar="|".join(RULES), help="all three by default, with miner leading")
    add("--gamma-mf", default=1, metavar="G", help="the partial factor γ_Mf; 1 by default")
    add("--size-factor", metavar="KS", help="multiplies the category")
    add("--yield-strength", metavar="MPA", help="for the curve hfmi")
    add("--largest-range", metavar="MPA", help="scale the spectrum to this largest stress range")
    add("--json", action="store_true", help="print JSON, as the REST API gives it")
    add_reading_arguments(parser, with_runout_flag=False)


def run(arguments: argparse.Namespace) -> None:
    try:
        rule = one_of("rule", "rule", arguments.rule or DEFAULT_RULE, RULES)
        life = _life(arguments)
    except UnreadableFileError as error:
        raise CommandRefusedError(error.worded(with_option)) from None
    except OptionError as error:
        raise CommandRefusedError(f"--{error.code.replace('_', '-')}: {error}") from None
    except EvaluationError as error:
        raise CommandRefusedError(str(error)) from None
    if arguments.json:
        print(json.dumps(life.as_dict(rule), indent=2, allow_nan=False))
    else:
        print(_as_text(life, [rule] if arguments.rule else list(RULES)))
    if life.rules[rule].error:
        raise CommandRefusedError(life.rules[rule].error)


def _life(arguments: argparse.Namespace) -> Life:
    """Read the spectrum, print how it was read, and return its life under the chosen curve."""
    options = {
        name: getattr(arguments, name) for name in ("slope", "size_factor", "yield_strength")
    }
    curve = design_curve(arguments.curve, arguments.category, **options)
    read = inspect_spectrum(file_content(arguments.spectrum), reading_choices(arguments))
    spectrum = read.spectrum()
    print_reading(read.reading, read.warnings, arguments.json)
    if arguments.largest_range is not None:
        spectrum = spectrum.with_largest(arguments.largest_range)
    return life_under(spectrum, curve, arguments.gamma_mf, read.ratio_with(None))


def _as_text(life: Life, rules: list[str]) -> str:
    figures = life.as_dict()
    lines = [
        f"\n{life.curve.title}, with γ_Mf = {life.gamma_mf:g}",
        f"  Fullness v = {figures['fullness']:.3f}, corrected v′ = "
        f"{figures['fullness_corrected']:.3f} (m = {figures['slope']:g})",
        *(f"  {RULES[rule] + ':':<14}{_rule_text(life.rules[rule])}" for rule in rules),
    ]
    for heading, steps in explain_life(life, rules).items():
        lines += [f"\n{heading}:", *map(step_text, steps)]
    # Last, so that a long working does not push them off the screen.
    lines += [f"\nWarning: {warning.message}" for warning in life.warnings]
    return "\n".join(lines)


def _rule_text(rule_life: RuleLife) -> str:
    if rule_life.error:
        return f"no number. {rule_life.error}"
    if rule_life.life is None:
        return "no damage: the whole spectrum lies below the curve's limit"
    return (
        f"damage {rounded_text(rule_life.damage)}, life {rounded_text(rule_life.life)} cycles "
        f"({rounded_text(rule_life.repeats)} times the spectrum), equivalent range "
        f"{rounded_text(rule_life.equivalent_range)} MPa at 2 million cycles"
    )
