"""Maps the workbook's base materials to families and strengths. The patterns are model-labelled."""

import re
from functools import lru_cache

from fatigue_db.exchange.datasets.wfd.phrases import matches, mentioned, single, span, words
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.records.choices import MaterialFamily
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.records.plausibility import USUAL_STRENGTH

MAX_GRADE_LENGTH = 200
FAMILIES = {
    MaterialFamily.STEEL: r"s ?(235|275|3[1-5][05]|4[26]0|5[05]0|6[0259]0|7[07]0|890|9[06]0|"
    r"1[13]00)(?!\d)|q ?\d{3}(?!\d)|sma? ?(50|58|[345]\d\d)|sbhs|ss[48]00|[adef]h ?(32|36|40|47)|"
    r"eq ?\d\d|ht ?\d{2,3}|q?st ?e? ?(14|37|52|355|380|460|690)|weldox|domex|strenx|optim\b|hsla|"
    r"dp ?\d{3,4}|saph|stp[at]|api (5l|x)|x(52|6[05]|70|80|100)\b|16mn|22mnb5|42crmo|"
    r"bs ?(4360|968)|a ?(36|10[56]|51[467]|572|709|1008)\b|(aisi|sae) ?(10\d\d|4[13][34]0|h13|p20)|"
    r"[pt]9[12]\b|15khsnd|e355|(mild|carbon) steel|c mn\b|fe ?(430|510)|hy ?(80|100|130)\b|"
    r"spc([cde]|\d{3})|sph ?\d{3}|stkr|hrb ?\d{3}|dd1[1-4]\b|cr\d{3}la|fb ?\d{3}|\d{3} fb\b|"
    r"cp ?w ?\d{3}|atos ?\d\d|xabo|docol|ssab|wel ten|\d?(ni)?crmov|9cr 1mo|\d\d(mncr|mocr|simn)\d|"
    r"\d\dcr[12](mo|ni)\d|18crnimo|100cr6|g\d\d(mn|ni)|fortiweld|ducol|loycon|^dual phase$",
    MaterialFamily.STAINLESS: r"stainless|(super )?duplex|sus ?\d{3}|sts ?3\d\d|aisi ?[234]\d\d"
    r"(?!\d)(?<!300)|(ss ?)?3(04|16)(l|ln|h)?(ss)?\b|uns s\d{5}|s(3[0-2]|4[0-4])\d{3}\b|"
    r"saf ?2\d{3}|1\.4[0-5]\d\d|x\d+crni|\d+cr1[89]ni|al 6xn|(d|sm)ss\b",
    MaterialFamily.ALUMINIUM: r"alumini?um(?! bronze)|aa ?[1-8][\dn]\d\d|en aw|al ?[1-8]\d{3}|"
    r"alclad|al (alloy|[\d.]*(mg|li|zn|cu|si))|almg|alsi|a?[2567][\dn]\d\d[a-z]? ?\(?(t\d|h\d|o\b)|"
    r"a?[67]n01|adc12|\d{4} ?al\b",
    MaterialFamily.OTHER: r"titanium|ti ?\d|(cp|pure) ti\b|t[ac]\d{1,2}\b|bt9\b|"
    r"(?<!copper )magnesium alloy|mg alloy(?<!al mg alloy)|^mg \d+%?al|az ?[3689]\d|am60|zk60|"
    r"inco(nel|loy)|nimonic|alloy ?(617|625|718|690)|(ni|nickel) based?|superalloy|hastelloy|invar|"
    r"cocrfe|bronze|brass|pure (copper|cu\b)|^cu (\(copper|etp)|copper alloy|cobalt|zircaloy|"
    r"(cast|ductile) iron|adi\b|gjs|poly[a-z]|nylon|thermoplastic|abs \(acryl|resin|"
    r"(glass|carbon) fib",
}
# Only a plain name in a title gives a family: its numbers and abbreviations may mean anything.
FAMILY_NAMES = {
    MaterialFamily.STEEL: r"(?<!stainless )steels?\b",
    MaterialFamily.STAINLESS: r"stainless|duplex",
    MaterialFamily.ALUMINIUM: r"alumini?um(?! bronze)|al alloy",
    MaterialFamily.OTHER: r"titanium|magnesium|(?<!al )mg alloy|alloy ?617|superalloy|inconel",
}
# A title about joints of a light metal to steel.
LIGHT_METAL = r"(alumini?um|al|mg|magnesium|titanium|aa\d{4} t\d)( alloy)?"
MIXED_JOINT = rf"{LIGHT_METAL}( to |/)(\w+ )?steel|steel( to |/){LIGHT_METAL}\b"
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


def materials(
    text: str, yield_strength: str, tensile_strength: str, title: str = ""
) -> list[Values]:
    """Return the values of one material for each family that the text names.

    The strengths are used only if the text names no more than one metal. The paper's title may
    supply a family that the text lacks, or put one in doubt.
    """
    parts: list[Values] = [
        {"family": family.value if family else None, "grade": grade}
        for family, grade in _metals(text, title)
    ]
    if len(SEPARATOR.split(text)) == 1:
        parts = [{**(parts[0] if parts else {}), **_strengths(yield_strength, tensile_strength)}]
    non_empty = ({name: value for name, value in part.items() if value} for part in parts)
    return [part for part in non_empty if part]


@lru_cache(maxsize=4096)
def _metals(text: str, title: str) -> list[tuple[MaterialFamily | None, str]]:
    """Return the family and grades for each family named, or the whole text if that is unclear."""
    if len(text) > MAX_GRADE_LENGTH:
        return []
    grades: dict[MaterialFamily | None, list[str]] = {}
    for name in filter(None, map(str.strip, SEPARATOR.split(text))):
        grades.setdefault(_family(words(name)), []).append(name)
    if None in grades or not grades:
        family = _family_by_title(words(text), words(title))
        return [(family if grades.keys() <= {None, family} else None, text)]
    if len(grades) > MAX_PARTS:
        return [(None, text)]
    if len(grades) == 1:
        (family,) = grades
        return [(None if _is_contradicted(family, words(title)) else family, text)]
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


def _family_by_title(text: str, title: str) -> MaterialFamily | None:
    """Return the one family that the title names, unless the material's text speaks against it."""
    both = f"{text}; {title}"
    family = single(mentioned(FAMILY_NAMES, both)) if mentioned(FAMILY_NAMES, title) else None
    if matches(f"{MIXED}|dissimilar", both) or set(mentioned(FAMILIES, both)) - {family}:
        return None
    return None if family == MaterialFamily.STEEL and matches(MAYBE_STAINLESS, both) else family


def _is_contradicted(family: MaterialFamily | None, title: str) -> bool:
    """Return whether the title is about another metal, or about joints to one."""
    named = set(mentioned(FAMILY_NAMES, title))
    if family in mentioned(FAMILIES, title):
        named.clear()
    # A title's "steel" may be a stainless one.
    if MaterialFamily.STEEL in named:
        named.add(MaterialFamily.STAINLESS)
    return matches(MIXED_JOINT, title) or bool(named and family not in named)


def _strengths(yield_strength: str, tensile_strength: str) -> Values:
    proof = span(yield_strength, "mpa", *USUAL_STRENGTH)
    tensile = span(tensile_strength, "mpa", *USUAL_STRENGTH)
    # A yield strength above the tensile strength: one is wrong, but we cannot tell which.
    if proof and tensile and proof[0] > tensile[1]:
        return {}
    values = dict(zip(("yield_min", "yield_max"), proof or (), strict=False))
    return values | dict(zip(("tensile_min", "tensile_max"), tensile or (), strict=False))
