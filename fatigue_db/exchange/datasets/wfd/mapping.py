"""Maps the workbook's free text to field values. The patterns are model-labelled.

It covers joints, welding processes, failure locations, materials, treatments, test conditions and
numbers. Text that is unclear maps to "unknown".
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import TypeVar

from fatigue_db.catalogue.choices import JointType
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.records.choices import (
    FailureLocation,
    Loading,
    MaterialFamily,
    Treatment,
    WeldShape,
)
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.records.plausibility import USUAL_STRENGTH

Meaning = TypeVar("Meaning")
DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-") | dict.fromkeys("®™", " "))
# No cell of the workbook is half as long. The limit bounds the time that a pattern can take.
MAX_TEXT_LENGTH = 500
# A number has no comma: in this workbook commas separate list items, as in "315,700".
UNSIGNED = r"\d{1,16}(?:\.\d{0,20})?(?:e[-+]?\d{1,2})?"

NOT_LOAD_CARRYING = r"non? (load|carrying)|nlc"
JOINTS = {
    JointType.BUTT: r"(?<!\b[tk] )butt\b|girth weld",
    JointType.CRUCIFORM: r"cruciform|nlcx|\(nlc\) x joint",
    JointType.T_JOINT: r"(t|tee) (fillet |shaped? welded )?joint|t butt",
    JointType.LAP: r"(over)?lap(ped)?\b",
    JointType.SPOT: r"spot\b",
    JointType.TRANSVERSE_ATTACHMENT: r"transvers(e|al) (non load carrying )?(welded )?"
    r"(stiffener|attachment)",
    JointType.LONGITUDINAL_ATTACHMENT: r"out of plane gusset|longitudinal (fillet |welded |double "
    r")*(stiffene|attachment|gusset)",
    JointType.EDGE_GUSSET: r"in plane gusset",
    JointType.COVER_PLATE: r"cover ?plate|doubler",
    JointType.STUD: r"stud\b",
    JointType.TUBULAR: r"tubular|hollow section|[cr]hs\b",
    JointType.DECK: r"(rib|trough) (to )?(deck|floorbeam|diaphragm)|deck u rib",
}
# If a text names both joints of a pair, the first is the more specific.
REFINEMENTS = (
    (JointType.TRANSVERSE_ATTACHMENT, JointType.T_JOINT),
    (JointType.TRANSVERSE_ATTACHMENT, JointType.CRUCIFORM),
    (JointType.LONGITUDINAL_ATTACHMENT, JointType.T_JOINT),
    (JointType.SPOT, JointType.LAP),
)
UNCLEAR_JOINT = r"bolted|bonded|inferred|implied|peel|t lap|bead on plate|not\b|or\b"

PROCESSES = {
    "111": r"smaw|mmaw?\b|shielded metal arc(?<!gas shielded metal arc)|manual metal arc",
    "12": r"saw\b|submerged",
    "13": r"gmaw?\b|gas metal arc",
    "131": r"mig\b|metal inert gas",
    "135": r"mag\b|metal active gas",
    "141": r"[tw]ig\b|gtaw?\b|tungsten",
    "21": r"resistance spot|rsw\b",
    "24": r"flash",
    "42": r"friction weld",
    "43": r"friction stir weld|fsw\b",
    "51": r"electron beam|ebw\b",
    "52": r"laser",
}
UNCLEAR_PROCESS = (
    r"hybrid|flux|fcaw|cored|13[2368]\b|plasma|braz|stir spot|fssw|dress|or\b|and\b|assisted"
    r"|adhesive|bond|autogenous|clad|repair|remelt|peen|a tig|activat|powder"
    r"|friction spot|spot friction|for\b"
)
CONTRADICTIONS = {"52": "arc", "131": "co2|carbon dioxide"}

LOCATIONS = {
    FailureLocation.WELD_TOE: r"(weld )?toes?",
    FailureLocation.WELD_ROOT: r"(weld )?roots?",
    FailureLocation.WELD_METAL: r"weld metal|wm|fusion zone|fz",
    FailureLocation.HEAT_AFFECTED_ZONE: r"heat affected zones?|haz",
    FailureLocation.BASE_METAL: r"(base|parent) (metal|material|plate)|bm",
}
# Text that may follow a location without naming a second one.
LOCATION_QUALIFIER = r"( (region|area|side))?( \([^(),]*\))?( (at|of|on|in|along) [^,;()]*)?"
SECOND_LOCATION = r"and\b|or\b|not\b|except|some|mostly|mainly|interface|boundary|tmaz"

MAX_GRADE_LENGTH = 200
FAMILIES = {
    MaterialFamily.STEEL: r"s ?(235|275|3[1-5][05]|4[26]0|5[05]0|6[0259]0|7[07]0|890|9[06]0|"
    r"1[13]00)(?!\d)|q ?\d{3}(?!\d)|sma? ?(50|58|[345]\d\d)|sbhs|ss400|[adef]h ?(32|36|40|47)|"
    r"eq ?\d\d|ht ?\d{2,3}|ste? ?(37|52|355|460|690)|weldox|domex|strenx|optim\b|hsla|"
    r"dp ?\d{3,4}|saph|"
    r"stpt|api (5l|x)|x(52|6[05]|70|80|100)\b|16mn|22mnb5|42crmo|bs ?4360|a ?(36|106|51[467]|572)"
    r"\b|(aisi|sae) ?(10\d\d|4[13][34]0)|p9[12]\b|15khsnd|e355|(mild|carbon) steel",
    MaterialFamily.STAINLESS: r"stainless|(super )?duplex|sus ?\d{3}|sts ?3\d\d|aisi ?[234]\d\d"
    r"(?!\d)(?<!300)|(ss ?)?3(04|16)(l|ln|h)?(ss)?\b|uns s\d{5}|saf ?2\d{3}|1\.4[0-5]\d\d|x\d+crni",
    MaterialFamily.ALUMINIUM: r"alumini?um(?! bronze)|aa ?[1-8]\d{3}|en aw|al ?[1-8]\d{3}|alclad|"
    r"al (alloy|mg|li|zn|cu|si)|almg|alsi|a?[2567][\dn]\d\d[a-z]? ?(t\d|h\d|o\b)|adc12|\d{4} al\b",
    MaterialFamily.OTHER: r"titanium|ti ?\d|(cp|pure) ti\b|t[ac]\d{1,2}\b|magnesium alloy|mg alloy"
    r"(?<!al mg alloy)|az ?[3689]\d|am60|zk60|inconel|alloy ?(617|625|718|690)|(ni|nickel) based?|"
    r"superalloy|hastelloy|invar|bronze|brass|(pure )copper|copper alloy|cobalt|zircaloy|"
    r"(cast|ductile) iron|adi\b|gjs|poly[a-z]|nylon|thermoplastic",
}
# With one of these, "steel" may mean a stainless steel, so the family stays unknown.
MAYBE_STAINLESS = (
    r"austenit|ss\b|3(0[1-9]|1[067]|21|47)[a-z]{0,2}\b|4(09|1[06]|30|4\d)[a-z]?\b|1[1-9] ?%? ?cr"
    r"(?!mo|ni\dmo)|\d*cr ?1[1-9]|\d*cr ?2\d|ph\b|fv520|precipitat|heat resist|nitronic|valve"
    r"|f5[135]\b|(1[1-9]|[23]\d) wt\.?% cr"
)
MIXED = r"clad\b|cladd|composite|explos|sic\b|coated with|concrete|cfrp|uhpc"
# A comma, "and" or the like, outside brackets and numbers.
SEPARATOR = re.compile(
    r"(?:,(?!\d)|(?<!\d),|;| / | and (?![Tt]emper)| to | with (?=[A-Z]{1,3}\d))(?![^(]*\))"
)

TREATMENTS = {
    Treatment.HFMI: r"hfmi|hifit|uit\b|upt\b|hfhp|high frequency ?(mechanical|impact|hammer)|"
    r"ultrasonic (impact|peening|needle)|pneumatic impact",
    Treatment.TIG_DRESSED: r"(tig|gtaw?)\)? (dress|re ?melt)|tig (?=hfmi)",
    Treatment.HAMMER_PEENED: r"(?<!frequency )(?<!ultrasonic )(hammer|needle) peen"
    r"(?!ing \(high)",
    Treatment.SHOT_PEENED: r"(?<!ultrasonic )shot peen|(shot|sand|grit|clean) ?blast",
    Treatment.GROUND: r"^(ground|grinding)$|(burr|toe|disc|flush|weld) gr(ind|ound)|ground flush|"
    r"gr(inding|ound) (of )?(the )?weld|grinding \(post weld|(?<=, )grinding$",
    Treatment.STRESS_RELIEVED: r"stress relie|thermal relieved",
    Treatment.HEAT_TREATED: r"pwht|post ?(weld(ing|ed)? )?heat treat|post ?weld (artificial )?"
    r"(age?ing|anneal|temper)",
    Treatment.GALVANISED: r"hot dip galvani[sz]ing",
}
# Negated, done to some specimens only, done before welding, or done to the plate.
UNCLEAR_TREATMENT = (
    r"no\b|not\b|non\b|un(treated|peened)|without(?! pre stress| coating)|or\b|some\b|as welded|"
    r"before|prior|pre weld|stretch|groove|t\d{2,4}\b|(base|parent) (metal|material)(?!\))|"
    r"optional|vs\b|versus|compar|various|either|simulat|substrate|powder"
)

LOADINGS = {
    Loading.AXIAL: r"(uni)?axial|tension|tensile|pu(sh|ll) pu(sh|ll)",
    Loading.BENDING: r"bend|rotating beam|flexur",
    Loading.SHEAR: r"shear",
    Loading.TORSION: r"torsion",
}
UNCLEAR_LOADING = r"cross tension|peel|multi ?axial|bi ?axial|combined|pressure|not?\b|phase"
CONSTANT = r"constant( (load|stress|strain|force))? (amplitude|range)|constant$|cal?\b"
VARIABLE = r"variable(?! r\b)|val?\b|spectr|gauss|random|(over|under) ?load|block|two (step|level)"
CORROSIVE = r"nacl|sea ?water|salt|saline|corrosi"
MIN_THICKNESS, MAX_THICKNESS = 0.05, 200
MIN_TEMPERATURE, MAX_TEMPERATURE = -273.15, 1500


@lru_cache(maxsize=4096)
def normalised(text: str) -> str:
    """Return the text in lower case, with one kind of dash and no final full stop or comma.

    Return "" if it is too long to map.
    """
    if len(text) > MAX_TEXT_LENGTH:
        return ""
    return " ".join(text.translate(DASHES).lower().split()).rstrip(".,")


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Return the text normalised as by `normalised`, and with hyphens as spaces."""
    return " ".join(unicodedata.normalize("NFKC", normalised(text)).replace("-", " ").split())


def matches(pattern: str, text: str) -> bool:
    """Return whether the pattern matches at the start of any word."""
    return _word_start_pattern(pattern).search(text) is not None


def mentioned(patterns: Mapping[Meaning, str], text: str) -> list[Meaning]:
    """Return the meanings whose pattern matches at the start of a word, in text order."""
    match_by_meaning = {
        meaning: _word_start_pattern(pattern).search(text) for meaning, pattern in patterns.items()
    }
    starts = {meaning: match.start() for meaning, match in match_by_meaning.items() if match}
    return sorted(starts, key=starts.__getitem__)


@cache
def _word_start_pattern(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})")


def single(meanings: list[Meaning]) -> Meaning | None:
    """Return the meaning if there is exactly one, or else None."""
    return meanings[0] if len(meanings) == 1 else None


@lru_cache(maxsize=4096)
def joint_type(joint: str, method: str) -> JointType | None:
    """Return the one joint type that the text names, or None. `method` is the welding method."""
    text = words(joint)
    joints = mentioned(JOINTS, text)
    for specific, general in REFINEMENTS:
        if specific in joints and general in joints:
            joints.remove(general)
    kind = single(joints)
    if kind is None or matches(UNCLEAR_JOINT, text):
        return None
    if kind != JointType.LONGITUDINAL_ATTACHMENT and matches("longitudinal|parallel", text):
        return None
    if kind == JointType.BUTT and matches("fillet", text):
        return None
    if kind == JointType.LAP and matches("spot|rsw", words(method)):
        return JointType.SPOT
    # The catalogue reserves "cruciform" and "T-joint" for welds that carry the load.
    if kind in (JointType.CRUCIFORM, JointType.T_JOINT) and matches(NOT_LOAD_CARRYING, text):
        return JointType.TRANSVERSE_ATTACHMENT
    return kind


@lru_cache(maxsize=4096)
def weld_shape(joint: str, kind: JointType | None) -> WeldShape | None:
    text = words(joint)
    if kind == JointType.SPOT:
        return WeldShape.SPOT
    if kind == JointType.BUTT:
        partial = matches("partial|incomplete", text)
        return WeldShape.PARTIAL_BUTT if partial else WeldShape.BUTT
    fillet = matches("fillet", text) and not matches("butt|groove|(?<!non )penetrat|k\\b", text)
    return WeldShape.FILLET if fillet else None


@lru_cache(maxsize=4096)
def process(method: str) -> str | None:
    """Return the ISO 4063 number of the welding process, or None unless exactly one is named."""
    text = words(method)
    codes = mentioned(PROCESSES, text)
    if "13" in codes and {"131", "135"} & set(codes):
        codes.remove("13")
    # A comma outside brackets separates two processes, one of which may have no pattern here.
    if matches(UNCLEAR_PROCESS, text) or "," in re.sub(r"\(.*\)", "", text):
        return None
    code = single(codes)
    return None if code in CONTRADICTIONS and matches(CONTRADICTIONS[code], text) else code


def filler(material: str) -> str | None:
    """Return the text if it names a welding consumable, or else None.

    The column sometimes repeats the base metal, which is not a filler.
    """
    text = words(material)
    consumable = matches(
        r"filler|wire|electrode|aws\b|er ?\d{2,4}|union x|autrod|g ?[34] ?si", text
    )
    return (
        material
        if consumable and not matches(r"no\b|none|not\b|without|autogenous", text)
        else None
    )


@lru_cache(maxsize=4096)
def failure_location(location: str) -> FailureLocation | None:
    """Return the failure location, or None unless the text names exactly one.

    The text describes a whole series, so only then does it apply to each failure.
    """
    text = words(location)
    named = single(
        mentioned(
            {candidate: rf"(?:{pattern})\b" for candidate, pattern in LOCATIONS.items()}, text
        )
    )
    if named is None or matches(SECOND_LOCATION, text):
        return None
    return named if re.fullmatch(f"(?:{LOCATIONS[named]}){LOCATION_QUALIFIER}", text) else None


def number(text: str, unit: str = "") -> float | None:
    """Return the text as a number, or None. The number may be followed by `unit`."""
    match = re.fullmatch(rf"(-?{UNSIGNED}) ?(?:{unit})?", normalised(text))
    return float(match[1]) if match else None


def span(text: str, unit: str, low: float, high: float) -> tuple[float, float] | None:
    """Return the ends of a range such as "5–20", or a single value twice.

    Return None for other text, and for values outside `low` to `high`.
    """
    match = re.fullmatch(
        rf"({UNSIGNED})(?: ?(?:-|to) ?({UNSIGNED}))? ?(?:{unit})?", normalised(text)
    )
    if not match:
        return None
    first, last = float(match[1]), float(match[2] or match[1])
    return (first, last) if low <= first <= last <= high else None


def stress_ratio(text: str) -> float | None:
    """Return the stress ratio, or None.

    The invalid ratio 1 is returned too, so that the caller can flag it as a doubt.
    """
    text = normalised(text)
    if text == "-∞":
        return math.inf
    if re.fullmatch(r"fully reversed( loading)?|-1 \(symmetric[a-z ]*\)", text):
        return -1.0
    return number(text)


def materials(text: str, yield_strength: str, tensile_strength: str) -> list[Values]:
    """Return the values of one material for each family that the text names.

    The strengths are used only if the text names no more than one metal.
    """
    metals = _metals(text)
    parts: list[Values] = [
        {"family": family.value if family else None, "grade": grade} for family, grade in metals
    ]
    if len(SEPARATOR.split(text)) == 1:
        parts = [{**(parts[0] if parts else {}), **_strengths(yield_strength, tensile_strength)}]
    non_empty = ({name: value for name, value in part.items() if value} for part in parts)
    return [part for part in non_empty if part]


@lru_cache(maxsize=4096)
def _metals(text: str) -> list[tuple[MaterialFamily | None, str]]:
    """Return the family and grades for each family named, or the whole text if that is unclear."""
    if not text or len(text) > MAX_GRADE_LENGTH:
        return []
    grades: dict[MaterialFamily | None, list[str]] = {}
    for name in filter(None, map(str.strip, SEPARATOR.split(text))):
        grades.setdefault(_family(words(name)), []).append(name)
    if None in grades or not 0 < len(grades) <= MAX_PARTS:
        return [(None, text)]
    if len(grades) == 1:
        return [(next(iter(grades)), text)]
    return [(family, ", ".join(names)[:MAX_GRADE_LENGTH]) for family, names in grades.items()]


def _family(name: str) -> MaterialFamily | None:
    families = mentioned(FAMILIES, name)
    if matches(MIXED, name):
        return None
    if matches(r"steels?\b", name) and MaterialFamily.STAINLESS not in families:
        if not families:
            return None if matches(MAYBE_STAINLESS, name) else MaterialFamily.STEEL
        return MaterialFamily.STEEL if families == [MaterialFamily.STEEL] else None
    return single(families)


def _strengths(yield_strength: str, tensile_strength: str) -> Values:
    proof = span(yield_strength, "mpa", *USUAL_STRENGTH)
    tensile = span(tensile_strength, "mpa", *USUAL_STRENGTH)
    # A yield strength above the tensile strength: one is wrong, but we cannot tell which.
    if proof and tensile and proof[0] > tensile[1]:
        return {}
    values = dict(zip(("yield_min", "yield_max"), proof or (), strict=False))
    return values | dict(zip(("tensile_min", "tensile_max"), tensile or (), strict=False))


@lru_cache(maxsize=4096)
def treatments(processing: str) -> tuple[Treatment, ...]:
    """Return the post-weld treatments that the text names, or () if it is unclear."""
    text = words(processing)
    if re.fullmatch(r"as welded( \(aw\))?( condition| state)?", text):
        return (Treatment.NONE,)
    named = mentioned(TREATMENTS, text)
    # Both describe the same heat treatment.
    if Treatment.STRESS_RELIEVED in named and Treatment.HEAT_TREATED in named:
        named.remove(Treatment.HEAT_TREATED)
    # Grinding at the end of a list of machining steps prepares the specimen, not the weld.
    if named == [Treatment.GROUND] and text.endswith(", grinding"):
        return ()
    return () if matches(UNCLEAR_TREATMENT, text) or len(named) > MAX_PARTS else tuple(named)


@lru_cache(maxsize=4096)
def loading(test_type: str) -> Loading | None:
    """Return the kind of loading, or None unless exactly one is named.

    Two kinds in one text may be a combination or a list of separate tests.
    """
    text = words(test_type)
    return None if matches(UNCLEAR_LOADING, text) else single(mentioned(LOADINGS, text))


@lru_cache(maxsize=4096)
def constant_amplitude(*texts: str) -> bool | None:
    """Return True for constant amplitude, False for variable, and None if it is unclear."""
    phrases = [words(text) for text in texts]
    # "Constant and variable amplitude" names both.
    constant = any(matches(f"{CONSTANT}|constant (and|or)", text) for text in phrases)
    variable = any(matches(VARIABLE, text) for text in phrases)
    return (
        None
        if constant == variable or any(matches(r"non?\b|not\b", t) for t in phrases)
        else constant
    )


def corrosive(environment: str) -> bool | None:
    """Return True for a corrosive environment, or else None.

    Air does not give False: the specimens may have corroded before the test.
    """
    text = words(environment)
    return (
        True
        if matches(CORROSIVE, text) and not matches(r"non?\b|not\b|without|or\b", text)
        else None
    )


def temperature(text: str) -> float | None:
    """Return the temperature in °C, or None if the text is not a plausible number."""
    value = number(text, "°c")
    return value if value is not None and MIN_TEMPERATURE <= value <= MAX_TEMPERATURE else None


def plate_thickness(text: str, specimen: str, test_type: str) -> float | None:
    """Return the plate thickness in mm, or None if it is implausible or the specimen is round.

    For a round specimen the column gives a diameter, or the plate that it was cut from.
    """
    value = number(text, "mm")
    is_round = matches(r"round|cylind|rod\b|(re)?bars?\b|hour ?glass|wire", words(specimen))
    if is_round or matches("rota", words(test_type)):
        return None
    return value if value is not None and MIN_THICKNESS <= value <= MAX_THICKNESS else None
