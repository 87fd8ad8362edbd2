"""The columns of a derivation's workbook."""

from functools import partial

from fatigue_db.exchange.formats.columns import Column, Kind

_count = partial(Column, kind=Kind.COUNT)
_number = partial(Column, kind=Kind.NUMBER)
_yes_no = partial(Column, kind=Kind.YES_NO)

# Of the columns that hold sentences.
WIDTHS = {
    **dict.fromkeys(("name", "label", "source_name", "condition"), 36),
    **dict.fromkeys(("holds_when", "reason", "setting", "error"), 60),
    **dict.fromkeys(("message", "text", "citation", "removed", "assumed"), 140),
}
# How computed numbers are shown. The cells keep every digit.
NUMBER_FORMATS = {
    **dict.fromkeys(("strength", "strength_mean", "strength_characteristic", "without"), "0.0"),
    **dict.fromkeys(("strength_between_sources", "interval_low", "interval_high"), "0.0"),
    **dict.fromkeys(
        ("free_slope", "log_a", "s", "k", "s_source", "s_between", "s_within"), "0.000"
    ),
    "margin": "0.0%",
}

EVIDENCE = Column("evidence", "Evidence", "Verified or indicative. See the sheet About.")
SUBSET = _count("subset", "Subset", "Its number in the sheet Subsets.")
NAME = Column("name", "Name", "As it was when the derivation was made.")
STRENGTH = _number("strength_characteristic", "Δσc [MPa]", "By the method prediction.")
USED = _count("n", "n", "The failures that are used.")
MEAN = _number("strength", "Mean [MPa]", "Of its used failures, at 2 million cycles.")
SERIES_ID = _count("series_id", "Series ID", "Its number in the database.")
SOURCE_ID = _count("source_id", "Source ID", "A series belongs to its first source.")
SOURCE_NAME = Column("source_name", "Source", "The sheet Sources has its citation.")

SUBSETS = [
    SUBSET,
    NAME,
    USED,
    _count("series", "Series", "How many hold these failures."),
    _count("sources", "Sources", "How many first sources these series have."),
    STRENGTH,
    _number("interval_low", "From [MPa]", "The 90 % interval of Δσc, by resampling sources."),
    _number("interval_high", "To [MPa]", "The upper end of that interval."),
    _number("strength_between_sources", "Δσc [MPa]", "By the method between-sources."),
    _count("category", "Category", "The step below Δσc. Empty below 36, and if indicative."),
    Column("error", "Error", "Why there is no Δσc."),
    _number("strength_mean", "Mean [MPa]", "At 2 million cycles and 50 % survival."),
    _number("slope", "Slope m", "The fixed slope of the line log N = log a − m log S."),
    _number("free_slope", "m*", "The slope that the failures themselves give."),
    _number("log_a", "log a", "Of the mean line."),
    _number("s", "s", "The standard deviation of log N about the mean line."),
    _number("k", "k", "The characteristic line lies k · s below the mean line."),
    _number("s_source", "s_source", "The standard deviation between sources."),
    _number("s_between", "s_between", "That between the series of one source."),
    _number("s_within", "s_within", "That within a series."),
    Column("origin", "Origin", "all, catalogue, recipe, or a user’s split."),
    _count("evaluation", "Evaluation", "The ID of the stored evaluation, which has the working."),
    Column("between_sources_error", "Error", "Why there is none by between-sources."),
    Column("interval_note", "Note", "How often such an interval really holds."),
    Column("category_note", "Note", "Why the category is just a step, and not the detail’s."),
]
COMPARISONS = [
    SUBSET,
    NAME,
    STRENGTH,
    Column("kind", "Kind", "Today’s category, the proposed one, or a published Δσc."),
    _number("value", "Value [MPa]", "The category, or the published Δσc."),
    _number("slope", "Slope m", "That of the value."),
    _number("margin", "Margin", "Our Δσc / value − 1."),
    _yes_no("supported", "Supported", "Empty wherever the evidence may not say."),
    _yes_no("size_factor_applies", "Size factor", "Whether it lowers the category of some tests."),
    Column("label", "Holds for", "The catalogue’s condition, or the published subset."),
]
WARNINGS = [
    _count("subset", "Subset", "Empty for the derivation as a whole."),
    Column("method", "Method", "The method that gave the warning."),
    Column("code", "", ""),
    Column("message", "", ""),
]
FUNNEL = [
    Column("rule", "Rule", "Its key. The first row is all candidates."),
    Column("title", "", ""),
    _count("tests", "Tests", "Left after this rule."),
    _count("series", "Series", "Left after this rule."),
    _count("sources", "Sources", "Left after this rule."),
    _count("failed", "Failed", "Tests that it removed, as they fail it."),
    _count("not_reported", "Not reported", "Tests that it removed, as they do not report it."),
    _count("assumed", "Assumed", "Tests that it kept, although they do not report it."),
    Column("holds_when", "", ""),
]
RECIPE = [
    Column("key", "Key", "A part of the recipe that was applied, with the user’s changes."),
    Column("setting", "", ""),
    Column("holds_when", "Holds when", "A rule’s setting in words."),
]
DEPARTURES = [Column("kind", "Kind", "What the user changed."), Column("text", "", "")]
SOURCES = [
    SOURCE_ID,
    NAME,
    _count("candidates", "Candidates", "Its candidate tests."),
    _count("series_used", "Series", "Those with a used failure."),
    USED,
    MEAN,
    _number("without", "Δσc without it [MPa]", "Of everything together."),
    Column("citation", "", ""),
]
SERIES = [
    SERIES_ID,
    NAME,
    SOURCE_ID,
    SOURCE_NAME,
    Column("detail", "Detail", "The assigned one, or else the suggested one."),
    _yes_no("assigned", "Assigned", "Whether a person gave it to this detail or group."),
    _yes_no("checked", "Checked", "Whether a person checked it against its paper."),
    _yes_no("primary", "Primary", "Whether its values come from the original report."),
    _count("tests", "Tests", "All of them."),
    USED,
    MEAN,
    _number("thickness", "Thickness [mm]", "Of the plate, wall, chord or rib."),
    _number("yield_strength", "Yield strength [MPa]", "The lowest of its materials."),
    Column("scale", "", ""),
    Column("removed", "Removed", "Each rule that removed some of its tests, and why."),
    Column("assumed", "Assumed", "Each other rule that it passed without reporting it."),
    Column("credit", "Credit", "Keep it when you pass the series on."),
]
JUDGEMENTS = [
    _count("id", "Judgement", "Its number in the database."),
    Column("condition", "Holds for", "A subset; empty for all."),
    _count(
        "category", "Judged category [MPa]", "This site’s, not the standard’s. Empty withdraws."
    ),
    _yes_no("in_force", "In force", "Whether it still stood at the download."),
    Column("reason", "", ""),
    Column("created_by", "", ""),
    Column("created_at", "", ""),
]


def in_subset(number: int) -> str:
    return f"in_subset_{number}"


def tests(subsets: int) -> list[Column]:
    return [
        _count("id", "Test ID", "Its number in the database."),
        SERIES_ID,
        Column("series_name", "Series", "Its name when the derivation was made."),
        SOURCE_ID,
        SOURCE_NAME,
        Column("specimen", "", ""),
        _number("stress_range", "Stress range [MPa]", "With a spectrum, the equivalent range."),
        _count("cycles", "Cycles", "The life, or where a run-out was stopped."),
        _yes_no("runout", "Run-out", "Whether it was stopped unbroken."),
        Column("stress_ratio", "R", "A number, inf or -inf.", Kind.RATIO),
        Column("failure_location", "", ""),
        _yes_no("used", "Used", "Whether it is a failure that passes every rule."),
        Column("rule", "Rule", "The one that removed it. See the sheet Funnel."),
        Column("reason", "", ""),
        *(
            _yes_no(in_subset(number), f"Subset {number}", "Yes if it is one of its n failures.")
            for number in range(1, subsets + 1)
        ),
    ]
