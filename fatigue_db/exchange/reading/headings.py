"""Parses a column's heading into its role, its unit and the meaning of a run-out flag.

Also defines the units of stress and cycles, and the English and German words used in headings.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from fatigue_db.common.text import folded
from fatigue_db.exchange.reading.numbers import SUPERSCRIPTS
from fatigue_db.exchange.reading.runout_words import Outcome, read_outcome
from fatigue_db.exchange.reading.sheet import letters

# One psi in MPa, from the definitions of pound, standard gravity and inch.
PSI = 0.45359237 * 9.80665 / 25.4**2

UNKNOWN_UNIT = "?"
BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]?")
TOKEN = re.compile(r"[^\W_]+|%")
LEGEND = re.compile(r"\b(1|yes|true|ja|x|0|no|false|nein) ?[=:] ?([a-z -]+?)(?=$|[,;/)\]]| \w+ ?=)")
# At the start of a simplified heading: "log N", "lg(N)", "log10 cycles", "logN".
LOGARITHM = re.compile(r"^(?:(?P<ln>ln|log ?e\b)|log(?:arithm\w*)?(?: ?10)?|lg)(?: of\b)?[ .]?")
OPPOSITES = {"runout": "failure", "failure": "runout"}
GREEK = ((r"(?:delta|[δ∆△]) ?", "d"), (r"sigma|\btau\b|(?<=d)tau|[στς]", "s"))

_ID = "(no|nr|id|number|nummer|name|label|bezeichnung|code)"
# Matched against the whole heading without spaces. Earlier patterns win over later ones.
LABELS = {
    "specimen": (
        rf"(test)?(specimen|sample|coupon|spec|proben?|prue?fkoe?rper|versuchskoe?rper){_ID}?",
        rf"(test|versuchs?){_ID}?|id|label|bezeichnung",
        r"no|nr|lfdnr|number|nummer",
    ),
    "series": (
        rf"(test|versuchs|prue?f)?(series|serien?|reihe){_ID}?",
        rf"(dataset|group|gruppe|datensatz){_ID}?",
    ),
    "criterion": (r"(failure)?criteri(on|a)|(versagens|abbruch|ausfall)?kriterium",),
    "failure_location": (
        r"(failure|fracture|crack)(initiation)?(location|site|position|origin|place)"
        r"|(location|site|place)of(failure|fracture|crack)|failedat"
        r"|(bruch|versagens|riss|anriss)(ort|stelle|lage|ausgang)",
        r"(failure|fracture)mode|versagensart",
    ),
    "read_from": (r"(read|taken)from|(abgelesen|entnommen)(aus|von)|tableorgraph",),
    "retested": (r"retest(ed)?(afterarunout|afterrunout)?|hochgesetzt|wiederverwendet",),
    "remarks": (
        r"remarks?|comments?|notes?|observations?|(be|an)merkung(en)?|kommentare?|notiz(en)?"
        r"|hinweise?|bem",
    ),
}
RATIO = (
    r"r?(r|(stress|load)ratio|rratio|rvalue|rwert|(grenz)?(spannungs|last)verh.{0,3}ltnis)r?"
    r"((s|σ|sigma)min(s|σ|sigma)max)?|ratior"
)

_RUNOUT = r"(runouts?|ro|dl|durchl.{0,3}ufer|censored|zensiert|suspended|survived|unbroken)"
_FAILURE = r"(fail(ed|ure)?|fractured?|broken?|ruptured?|bruch|gebrochen|versag(en|t)|ausfall)"
FLAG_FILLERS = r"^(is|has|test|specimen|didit)|(flag|parameter|marker|yn|yesno|janein|jn|10|01)$"
# Headings of flags, keyed by what a yes means. The key is "" if the heading does not say.
FLAGS = {
    "runout": rf"{_RUNOUT}(indicator)?|(no|not|non|kein|nicht|ohne){_FAILURE}",
    "failure": rf"{_FAILURE}(indicator)?|uncensored",
    "": r"status|state|result|outcome|event|(versuchs)?ergebnis|ereignis|zustand|befund"
    rf"|cens(or|oring)?(indicator|status|code)?|({_FAILURE}|{_RUNOUT})(status|code)"
    rf"|{_FAILURE}(or|oder)?{_RUNOUT}|{_RUNOUT}(or|oder)?{_FAILURE}",
}

# The patterns from here to HARMLESS are matched against single words, except HALF_OR_DOUBLE.
_S = "(s|stress|sig)"
STRESS_KINDS = {
    "stress_range": rf"{_S}?ranges?|d{_S}(n|nom|hs|k|r)?|sr|\w*schwingbreiten?|spannungsdifferenz"
    r"|spannungsspiel|\w*doppelamplitude|2sa",
    "stress_amplitude": rf"{_S}a|{_S}?amp|{_S}?ampl|(?!\w*doppel)\w*amplituden?s?|alternating|salt"
    r"|spannungsausschlag|ausschlagspannung",
    "stress_max": rf"{_S}?max(imum|imale?)?|max(stress|imalspannung)|upper|oberspannung|so",
    "stress_min": rf"{_S}?min(imum|imale?)?|min(stress|imalspannung)|lower|unterspannung|su",
    "stress_mean": rf"{_S}?mean|meanstress|sm|mittelspannung",
}
STRESS = (
    r"s|sn|snom|sig|stress(es)?|\w*stress(range|amplitude)?|(?!ein|vor|eigen)\w*spannung(en)?"
    rf"|\w*spannungs\w+|d{_S}(n|nom|hs|k|r)?|2?s(a|r|o|u|m|max|min|mean|amp|alt|range)"
)
BARE_KIND = (
    r"(double|half)?(range|amp|ampl|amplitude|max|min|maximum|minimum|mean|upper|lower|alternating)"
    r"(value|level)?|(doppel)?amplitude|schwingbreite"
)
FORCE = r"load|force|last|kraft|\w*moment|(last|kraft)\w+"
NOT_THE_STRESS = (
    r"yield|tensile|ultimate|proof|residual|strength|strain|concentration|intensity|factor|ratio"
    r"|cluster|number|id|no|nr|type|concept|kind|relie\w+|limit|modulus|predicted|\w*dehn\w+"
    r"|\w*konzept|\w*verh\w*ltnis|streck\w+|\w*festigkeit|time|zeit|duration|dauer|t"
)
HALF_OR_DOUBLE = (
    r"(?P<half>/ ?2\b|\bhalf\b|\b[sd]emi\b|\bhalbe\b|\b0[.,]5 ?[x*·]? ?(?=ds|δ))"
    r"|\bdouble\b|\b2(?: | ?[x*·] ?)(?=[sσ] ?a\b|ampl)|peak.to.peak"
)
CYCLES = (
    r"n?cycles?(tofailure)?|cyc|life|lives|lifetime|fatiguelife|endurance|\w*zyklen(zahl)?|lw|lsp"
    r"|\w*(schwing|last)spiel(e|zahl|zahlen)?|\w*lastwechsel(zahl)?|lebensdauer|ssz"
)
CYCLES_SYMBOL = r"n|nf|nb|nfail(ure)?|nbruch|nexp|ntot(al)?|ntest"
NOT_THE_CYCLES = (
    r"limit|predicted|calculated|estimated|berechnet|ratio|rate|per|frequency|hz|stress|mm|mm2"
    r"|grenz\w+"
)
OTHER_UNITS = (
    r"kn|mn|knm|nm|kips?|lbf?|lbs|tons?|tonf|tsi|kgf?|kp|bar|hbar|dan|mm|cm|m|inch|hz|%|h|hours?"
    r"|sec|seconds?|minutes|days|blocks?|log\w*|lg\w?|ln|10+\d?|\d+e\d+|hundreds?|billions?|mrd"
    r"|x\d+|relative|normali[sz]ed|bezogene?"
)
# Words that are known not to be units.
HARMLESS = "|".join(
    (
        *STRESS_KINDS.values(),
        STRESS,
        CYCLES,
        CYCLES_SYMBOL,
        r"n[0-6]|in|of|to|at|the|or|bis|zum|der|number|no|anzahl|count|total|failure|fracture|bruch"
        r"|run|out|runout|nominal|nom|net|gross|applied|local|hot|spot|hotspot|hs|notch|structural"
        r"|toe|root|weld|axial|bending|shear|normal|measured|test|level|load|half|semi|double|peak"
        r"|yes|y|ja|nein|j|unit|units|einheit|text|outs|runouts|brackets|parentheses"
        r"|from|von|cum|cumulative|kum|kumuliert",
    )
)


@dataclass(frozen=True)
class Unit:
    """A unit of stress or cycles.

    `factor` converts to MPa or single cycles, `spelling` is a regular expression for simplified
    text, and `words` is a label for the user.
    """

    factor: float
    spelling: str
    words: str = ""


def _force_per_area(force: str, length: str) -> str:
    """Return a pattern for force per length squared, such as "n/mm2" or "n mm^-2"."""
    return rf"{force} ?(?:/ ?{length}(?: ?\^?2|[^\s\])^\d])?|[ .·*]?{length} ?\^?-?2)"


def _power_of_ten(exponent: int) -> str:
    """Return a pattern for 10 to the power `exponent`, such as "x 10^3", "1e3" or "1000".

    The sign is ignored: "N × 10⁻³" also means thousands, as nobody counts thousandths of a cycle.
    """
    groups = "1" + "0" * (exponent % 3) + "[,.' ]?000" * (exponent // 3)
    return rf"x? ?(?:10 ?(?:\^|\*\*) ?-?{exponent}|1?e[+-]?0?{exponent}|{groups}s?)(?![,.' ]?\d)"


STRESS_UNITS = {
    "MPa": Unit(1, rf"mpa|megapascals?|{_force_per_area('n', 'mm')}|{_force_per_area('mn', 'm')}"),
    "ksi": Unit(1000 * PSI, rf"ksi|{_force_per_area('kips?', 'in')}"),
    "psi": Unit(PSI, rf"psi|{_force_per_area('lbf?', 'in')}"),
    "GPa": Unit(1000, rf"gpa|{_force_per_area('kn', 'mm')}"),
    "kPa": Unit(1e-3, rf"kpa|{_force_per_area('kn', 'm')}"),
    "Pa": Unit(1e-6, rf"pa|{_force_per_area('n', 'm')}"),
    "kN/cm2": Unit(10, _force_per_area("kn", "cm")),
    "kgf/mm2": Unit(9.80665, _force_per_area("(?:kgf?|kp)", "mm")),
    "kgf/cm2": Unit(0.0980665, _force_per_area("(?:kgf?|kp)", "cm")),
}
CYCLE_UNITS = {
    "cycles": Unit(1, r"single", "single cycles"),
    "thousands": Unit(
        1e3,
        rf"{_power_of_ten(3)}|thousands?|tausend|tsd"
        r"|(?:kilo|k)(?=[ -]?(?:cyc|zykl|lw))|k(?=[\])]|$)|'000s?",
        "thousands of cycles",
    ),
    "1e4": Unit(1e4, _power_of_ten(4), "ten thousands of cycles"),
    "1e5": Unit(1e5, _power_of_ten(5), "hundred thousands of cycles"),
    "millions": Unit(
        1e6,
        rf"{_power_of_ten(6)}|million(?:s|en)?|mio|mill?|(?:mega|m)(?=[ -]?(?:cyc|zykl|lw))",
        "millions of cycles",
    ),
    "reversals": Unit(0.5, r"reversals|2 ?nf?", "reversals, two to a cycle"),
    "half-cycles": Unit(
        0.5,
        r"(?:half|halbe?|demi|semi|1/2)(?=[ -]?(?:c[iy]c|zykl|lw|schwing|last))"
        r"|(?<=[(\[]) ?(?:half|halves|halbe?|1/2) ?(?=[)\]])",
        "half cycles",
    ),
}


@dataclass(frozen=True)
class Heading:
    """What a heading says about its column.

    `role` is a key of ROLES. `unit` is a key of STRESS_UNITS or CYCLE_UNITS, or UNKNOWN_UNIT.
    `yes_means` is "runout" or "failure" for a flag. Each is None if the heading does not say. Of
    several columns with one role, the one with the lowest `rank` is used. `scale` is "log10" or
    "ln" for logarithms.
    """

    role: str | None = None
    unit: str | None = None
    yes_means: str | None = None
    rank: int = 0
    scale: str | None = None


@lru_cache(maxsize=4096)
def read_heading(heading: str) -> Heading:
    """Parse a heading. The result's `role` is None if the heading is not recognised."""
    text = simplified(heading)
    bare = letters(BRACKETS.sub(" ", text))
    if heading.strip() == "#":
        bare = "no"
    for role, patterns in LABELS.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, bare):
                return Heading(role, rank=rank)
    if re.fullmatch(RATIO, bare) and not re.search(r"mm|mpa|\bin\b|%", text):
        return Heading("stress_ratio")
    scale, argument = split_logarithm(text)
    if scale and (inner := _stress_heading(argument) or _cycles_heading(argument)):
        # The plain numbers win over their rounded logarithms.
        return replace(inner, rank=5, scale=scale)
    return _flag_heading(text, bare) or _stress_heading(text) or _cycles_heading(text) or Heading()


def split_logarithm(text: str) -> tuple[str | None, str]:
    """Return the scale that a simplified heading starts with, if any, and the rest of it."""
    if not (match := LOGARITHM.match(text)):
        return None, text
    argument = re.sub(r"^\(([^()]*)\)", r"\1", text[match.end() :])
    return "ln" if match["ln"] else "log10", argument


def unknown_words(text: str, known: str = "") -> list[str]:
    """Return the words of a heading that are no unit, no number and no known word.

    `known` is a pattern for further words.
    """
    _, remainder = take_units(split_logarithm(simplified(text))[1], STRESS_UNITS | CYCLE_UNITS)
    tokens = TOKEN.findall(_spell_symbols(remainder))
    return [t for t in tokens if not re.fullmatch(rf"{HARMLESS}|\d+|\w|{known}", t)]


def simplified(text: str) -> str:
    """Return the text in the form that the patterns of this module match.

    That is lower case, with ^ before superscripts and spaces between joined words.
    """
    text = re.sub(
        "[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), text[:300]
    )
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text.replace("Â", ""))
    text = re.sub(r"[{}$\\]", "", folded(text)).replace("×", " x ").replace("−", "-")
    text = text.replace("1⁄2", " half ")
    return " ".join(re.sub(r"(?<=\bn)x(?=10)|_", " ", text).split())


def take_units(text: str, units: dict[str, Unit]) -> tuple[set[str], str]:
    """Return the names of the units in a simplified text, and the text without them."""
    names = set()
    for name, unit in units.items():
        pattern = (
            rf"(?<![a-zß-ɏ\d])(?:{unit.spelling})(?:(?![a-z\d])|(?=c[iy]c|zykl|lw|schwing|last))"
        )
        text, count = re.subn(pattern, " ", text)
        if count:
            names.add(name)
    return names, text


def stress_unit(heading: str) -> str | None:
    """Return the heading's unit: a key of STRESS_UNITS, UNKNOWN_UNIT, or None if it has none."""
    units, remainder = take_units(simplified(heading), STRESS_UNITS)
    if re.search(r"[(\[]n[)\]]|(?: in|/|,) ?n$", remainder):
        # Newtons, although N elsewhere means cycles.
        return UNKNOWN_UNIT
    return _single_unit(units, _spell_symbols(re.sub(HALF_OR_DOUBLE, " ", remainder)))


def cycles_unit(heading: str) -> str | None:
    """Return the heading's unit: a key of CYCLE_UNITS, UNKNOWN_UNIT, or None if it has none."""
    units, remainder = take_units(simplified(heading), CYCLE_UNITS)
    return _single_unit(units, _spell_symbols(remainder))


def is_unit(cell: str) -> bool:
    """Return whether the cell could be part of a row of units."""
    _, remainder = take_units(simplified(cell), STRESS_UNITS | CYCLE_UNITS)
    known = f"{HARMLESS}|{OTHER_UNITS}"
    return all(re.fullmatch(known, token) for token in TOKEN.findall(_spell_symbols(remainder)))


def is_bare_unit(cell: str) -> bool:
    """Return whether the cell contains nothing but a unit.

    Unlike `is_unit`, this is false for a symbol such as Δσ, which can be a heading by itself.
    """
    _, remainder = take_units(simplified(cell), STRESS_UNITS | CYCLE_UNITS)
    return bool(re.fullmatch(rf"(in)?({CYCLES})?|yesno|yn|janein", letters(remainder)))


def is_bare_kind(heading: str) -> bool:
    """Return whether a heading, such as "Max" or "Range", does not say that it is a stress."""
    return bool(re.fullmatch(BARE_KIND, letters(heading)))


def legend_meanings(text: str, meaning: str) -> set[str]:
    """Return what a yes means according to each legend in a simplified text.

    A legend is a phrase such as "1 = failure" or "0 = yes". `meaning` is what a yes means without
    one. It and the results are "runout", "failure", or "" for unknown.
    """
    stated = set()
    for value, explanation in LEGEND.findall(text):
        outcome = read_outcome(explanation)
        is_yes = value in ("1", "yes", "true", "ja", "x")
        if outcome in (Outcome.RUNOUT, Outcome.FAILURE):
            stated.add("runout" if is_yes == (outcome is Outcome.RUNOUT) else "failure")
        elif explanation.strip() in ("yes", "ja", "no", "nein"):
            is_usual = is_yes == (explanation.strip() in ("yes", "ja"))
            stated.add(meaning if is_usual else OPPOSITES.get(meaning, ""))
    return stated


def _single_unit(units: set[str], remainder: str) -> str | None:
    """Return the one unit in `units`, None if there is none, or UNKNOWN_UNIT if it is unclear.

    It is unclear if there are several, or if a word in `remainder` may be another unit. Ignoring
    such a word could scale every number wrongly.
    """
    remainder = re.sub(r"\br ?= ?-?[\d.,]+|\[1\]", " ", remainder)
    suspects = [token for token in TOKEN.findall(remainder) if re.fullmatch(OTHER_UNITS, token)]
    enclosed = " ".join(
        BRACKETS.findall(remainder) + re.findall(r"(?:/| in )([^(\[]*)$", remainder)
    )
    if not units:
        suspects += [t for t in TOKEN.findall(enclosed) if not re.fullmatch(HARMLESS, t)]
    if suspects or len(units) > 1:
        return UNKNOWN_UNIT
    return next(iter(units), None)


def _spell_symbols(text: str) -> str:
    """Return the text with its symbols as single Latin words: "δσ" as "ds", "s max" as "smax"."""
    for symbol, spelling in GREEK:
        text = re.sub(symbol, spelling, text)
    return re.sub(r"\b(s|ds|n)[ ,-](?=(?:[aomurf]|max|min|nom|hs|[0-6])\b(?![.,]\d))", r"\1", text)


def _flag_heading(text: str, bare: str) -> Heading | None:
    """Parse the heading of a run-out flag, or return None if it is not one."""
    bare = re.sub(FLAG_FILLERS, "", letters(re.split(r"[(\[]|\b\w+ ?=", text)[0]) or bare)
    meaning = next((m for m, pattern in FLAGS.items() if re.fullmatch(pattern, bare)), None)
    if meaning is None or take_units(text, CYCLE_UNITS)[0] or re.search("cycles|zyklen", text):
        return None
    if stated := legend_meanings(text, meaning):
        meaning = stated.pop() if len(stated) == 1 else ""
    return Heading("runout", yes_means=meaning or None)


def _stress_heading(text: str) -> Heading | None:
    """Parse the heading of a stress, or return None if it is not one."""
    units, remainder = take_units(text, STRESS_UNITS)
    remainder = _spell_symbols(remainder)
    tokens = TOKEN.findall(re.sub(r"\br ?= ?-?[\d.,]+", " ", remainder))

    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, token) for token in tokens)

    if has(NOT_THE_STRESS) or has(CYCLES) or (has(FORCE) and not units):
        return None
    kinds = [role for role, pattern in STRESS_KINDS.items() if has(pattern)]
    is_known = all(re.fullmatch(f"{HARMLESS}|{OTHER_UNITS}", token) for token in tokens)
    if not has(STRESS) and not ((kinds or units) and is_known):
        return None
    if change := re.search(HALF_OR_DOUBLE, remainder):
        was, becomes = ("range", "amplitude") if change["half"] else ("amplitude", "range")
        kinds = [f"stress_{becomes}"] if set(kinds) <= {f"stress_{was}"} else []
    if "±" in text or "+/-" in text:
        kinds = list(dict.fromkeys([*kinds, "stress_amplitude"]))
    # A "maximum stress range" is a range.
    kinds = [kind for kind in kinds if kind in ("stress_range", "stress_amplitude")] or kinds
    return Heading(kinds[0] if len(kinds) == 1 else "stress", stress_unit(text))


def _cycles_heading(text: str) -> Heading | None:
    """Parse the heading of a number of cycles, or return None if it is not one."""
    units, remainder = take_units(text, CYCLE_UNITS)
    remainder = _spell_symbols(remainder)
    tokens = TOKEN.findall(remainder)
    outside = TOKEN.findall(BRACKETS.sub(" ", remainder))
    if any(re.fullmatch(NOT_THE_CYCLES, token) for token in tokens):
        return None
    is_named = any(re.fullmatch(CYCLES, token) for token in tokens) or "reversals" in units
    is_symbol = any(re.fullmatch(CYCLES_SYMBOL, token) for token in outside[:1])
    criteria = {token for token in tokens if re.fullmatch("n[0-6]", token)}
    if len(criteria) == 1:
        return Heading(f"cycles_{criteria.pop()}", cycles_unit(text))
    if not is_named and not is_symbol:
        return None
    # "Cycles to failure or run-out" gives Outcome.UNCLEAR, so its column has both kinds of test.
    is_stop = read_outcome(re.sub(r"\b(number|no\.?) of\b", "", remainder)) is Outcome.RUNOUT
    role = "cycles_n6" if is_stop and "=" not in remainder else "cycles"
    is_also_failure = re.search(r"\bnf\b|\bor\b|\boder\b|incl|inkl|[(\[].*[>*]|bracket", remainder)
    return Heading("cycles" if is_also_failure else role, cycles_unit(text))
