"""Maps the workbook's text to post-weld treatments. The patterns are model-labelled."""

import re
from functools import lru_cache

from fatigue_db.exchange.datasets.wfd.phrases import matches, mentioned, words
from fatigue_db.records.choices import Treatment
from fatigue_db.records.models.parts import MAX_PARTS

CAP = r"(reinforcement|overfill|excess weld metal)"
CAP_REMOVED = rf"{CAP}( and \w+)? remov|remov(ed|al of) {CAP}|flush butt"
TREATMENTS = {
    Treatment.HFMI: r"hfmi|hifit|uit\b|upt\b|pit\)|hfhp|hammer peening \(high|"
    r"high frequency ?(mechanical|impact|hammer|peen)|ultrasonic (impact|peening|needle)|"
    r"pneumatic impact",
    Treatment.TIG_DRESSED: r"(tig|gtaw?|tungsten inert gas)\)? (dress|re ?melt)|tig (?=hfmi)",
    Treatment.HAMMER_PEENED: r"(?<!frequency )(?<!ultrasonic )(hammer|needle) peen"
    r"(?!ing \(high)",
    # Blasting before machining prepares the plate.
    Treatment.SHOT_PEENED: r"(?<!ultrasonic )shot peen|blast cleaning|"
    r"(shot|sand|grit|clean(ing)?) ?blast(?!\w*, (milling|machin))",
    Treatment.GROUND: r"^(ground|grinding|grinded)$|(burr|toe|disc|flush|weld) gr(ind|ound)|"
    r"ground (flush|root|surface)|gr(inding|ound) (of )?(the )?(weld|start stop)|"
    r"grinding \((post weld|after|surface)|(?<=, )gr(inding|ound)$|burr dress|toe machined|bg\)|"
    rf"flash grinding|{CAP_REMOVED}",
    Treatment.STRESS_RELIEVED: r"str?ess relie|thermal relieved|"
    r"heating treatment to eliminate welding residual",
    Treatment.HEAT_TREATED: r"pwht|post ?(weld(ing|ed)? |t6 )?heat treat(?!\w* seamless)|"
    r"post ?weld (artificial )?(age?ing|anneal|temper)|heat treatments? (after|on) weld|"
    r"welded specimens followed by heat treat",
    Treatment.GALVANISED: r"hot dip galvani[sz](ing|ation)|galvani[sz]ing \(",
    Treatment.OTHER: r"(laser( shock)?|water jet|cavitation|electric|pneumatic|ball) ?peening|"
    r"peening treatment \(cp|(laser|plasma|gmaw) dress|(?<!tig )weld toes? dressing|weld profiling|"
    r"deep rolling|burnishing|ultrasonic rolling|nano ?crystal surface|local heating|"
    r"surface (mechanical|spinning|gradient)|laser (bionic|surface)|hand (hammering|scraping)|"
    r"(spurt|thermal|plasma|cold) spray|spray fus|surface alloying|particle bombard|"
    r"^post weld treatment$",
}
HEATED = r"heat treatment|solution treatment|artificial aging"
HEATED_AFTER_WELDING = r"pwht|post ?weld (heat treat|age?ing)"
# Stirring treats a weld that was made by an arc. Elsewhere it makes the joint or the material.
STIRRED = r"friction stir process"
ARC_WELD = r"mig\b|mag\b|tig\b|gmaw|arc weld"
# Negated, done to some specimens only, done before welding, or done to the plate.
UNCLEAR_TREATMENT = (
    r"no\b(?! measurable)|not\b|non\b|un(treated|peened)|without(?! pre stress| coating| filler)|"
    r"or\b|some\b|half of|as welded|before(?! preparing)|"
    r"prior|pre weld|stretch|groove|t\d{2,4}\b|"
    r"(base|parent) (metal|material)(?!\))|optional|vs\b|versus|compar|various|either|simulat|"
    r"substrate"
)


@lru_cache(maxsize=4096)
def treatments(
    processing: str, method: str = "", shape: str = "", title: str = ""
) -> tuple[Treatment, ...]:
    """Return the post-weld treatments that the text names, or () if it is unclear.

    `method` is the welding method. `shape` describes the joint and the specimen, and may say that
    the weld's cap was removed. The paper's title may say that a heat treatment followed the
    welding. It never gives a treatment by itself, as most such papers test untreated joints too.
    """
    text, outline = words(processing), words(shape)
    if re.fullmatch(r"as welded( \(aw\))?( condition| state)?", text):
        return (Treatment.NONE,)
    named = mentioned(TREATMENTS, text)
    # Both describe the same heat treatment.
    if Treatment.STRESS_RELIEVED in named and Treatment.HEAT_TREATED in named:
        named.remove(Treatment.HEAT_TREATED)
    # Grinding at the end of a list of machining steps prepares the specimen, not the weld.
    if named == [Treatment.GROUND] and text.endswith((", grinding", ", ground")):
        named = []
    heated = {Treatment.STRESS_RELIEVED, Treatment.HEAT_TREATED} & set(named)
    if not heated and matches(HEATED, text) and matches(HEATED_AFTER_WELDING, words(title)):
        named.append(Treatment.HEAT_TREATED)
    if matches(STIRRED, text) and matches(ARC_WELD, f"{text}; {words(method)}"):
        named.append(Treatment.OTHER)
    if matches(f"{CAP_REMOVED}|(?<=; )ground$", outline) and not matches(
        UNCLEAR_TREATMENT, outline
    ):
        named.append(Treatment.GROUND)
    distinct = tuple(dict.fromkeys(named))
    return () if matches(UNCLEAR_TREATMENT, text) or len(distinct) > MAX_PARTS else distinct
