"""Maps the workbook's free text to field values. The patterns are model-labelled.

It covers joints, welding processes, failure locations and test conditions. Text that is unclear
maps to "unknown".
"""

import math
import re
from functools import lru_cache

from fatigue_db.catalogue.choices import JointType
from fatigue_db.exchange.datasets.wfd.phrases import matches, mentioned, normalised, single, words

# The layout reads its cells with this too.
from fatigue_db.exchange.datasets.wfd.phrases import number as number
from fatigue_db.records.choices import FailureLocation, Loading, WeldShape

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
# Only the specimen's type may say that a cruciform joint carries no load, or a T is one of tubes.
SPECIMEN_REFINEMENTS = (*REFINEMENTS, (JointType.TUBULAR, JointType.T_JOINT))
NO_BUTT_JOINTS = (JointType.CRUCIFORM, JointType.COVER_PLATE, JointType.LAP)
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

LOADINGS = {
    Loading.AXIAL: r"(uni)?axial|tension|tensile|pu(sh|ll) pu(sh|ll)",
    Loading.BENDING: r"bend|rotating beam|flexur",
    Loading.SHEAR: r"shear",
    Loading.TORSION: r"torsion",
}
UNCLEAR_LOADING = r"cross tension|peel|multi ?axial|bi ?axial|combined|pressure|not?\b|phase"
COMBINED_LOADING = r"(multi|bi) ?axial|combined (loading|bending)|(in|out of) phase.* axial torsion"
# In "bending (tension-tension)", the bracket gives the stress ratio, not a second kind of loading.
STRESS_SIGNS = r"(?<=bending) \((tension|compression) (tension|compression)\)"
FULLY_REVERSED = r"rota(ry|ting|tional) (bend|beam)|fully reversed|symmetric tension compression"
SECOND_TEST = r"and\b|or\b|not\b|mean\b|(?<=, )(?!fully reversed|constant amplitude)"
CONSTANT = r"constant( (load|stress|strain|force))? (amplitude|range)|constant$|cal?\b"
VARIABLE = r"variable(?! r\b)|val?\b|spectr|gauss|random|(over|under) ?load|block|two (step|level)"
CORROSIVE = r"nacl|sea ?water|salt|saline|corrosi"
CORRODED = r"(pre)?corro(ded|sion(?! (resist|protect|inhibit)))|salt spray"
MIN_THICKNESS, MAX_THICKNESS = 0.05, 200
MIN_TEMPERATURE, MAX_TEMPERATURE = -273.15, 1500


@lru_cache(maxsize=4096)
def joint_type(joint: str, method: str, specimen: str = "") -> JointType | None:
    """Return the one joint type that the text names, or None.

    `method` is the welding method. The specimen's type may narrow the joint down, or contradict it.
    """
    kind, shown = _named_joint(joint, method), _named_joint(specimen, method)
    if (shown, kind) in SPECIMEN_REFINEMENTS:
        return shown
    return None if kind == JointType.BUTT and shown in NO_BUTT_JOINTS else kind


def _named_joint(joint: str, method: str) -> JointType | None:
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


def stress_ratio(text: str, test_type: str = "") -> float | None:
    """Return the stress ratio, or None. Without a text, the type of test may imply R = −1.

    The invalid ratio 1 is returned too, so that the caller can flag it as a doubt.
    """
    if not text:
        kind = words(test_type)
        return -1.0 if matches(FULLY_REVERSED, kind) and not matches(SECOND_TEST, kind) else None
    text = normalised(text)
    if text == "-∞":
        return math.inf
    if re.fullmatch(r"fully reversed( loading)?|-1 \(symmetric[a-z ]*\)", text):
        return -1.0
    return number(text)


@lru_cache(maxsize=4096)
def loading(test_type: str) -> Loading | None:
    """Return the kind of loading, or None unless exactly one is named.

    Two kinds in one text may be a list of separate tests, unless it says that they are combined.
    """
    text = re.sub(STRESS_SIGNS, "", words(test_type))
    if re.match(COMBINED_LOADING, text) and "," not in text:
        return Loading.COMBINED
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


def corrosive(environment: str, processing: str = "") -> bool | None:
    """Return True if the specimens corroded in the tests or before them, or else None.

    Air does not give False: the specimens may have corroded before the test.
    """
    for pattern, text in ((CORROSIVE, words(environment)), (CORRODED, words(processing))):
        if matches(pattern, text) and not matches(r"non?\b|not\b|anti|without|or\b", text):
            return True
    return None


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
