"""Labels and explanations of an evaluation's options and of the columns of its tables."""

from evaluation import METHODS
from evaluation.methods.likelihood import PROFILE_CAVEAT
from fatigue_db.analysis.models import Evaluation
from fatigue_db.common.glossary import Term, term_of

METHOD = Term(
    "method",
    "Method",
    " ".join(f"{method.name}: {method.when_to_use}" for method in METHODS.values()),
    "method",
)
SLOPE = Term(
    "slope",
    "Slope m",
    "A number to hold fixed, or “free” to fit it. Left empty, regression fits it, and the other "
    "methods take the detail's slope, else 3.",
    "slope",
)
CRITERION = Term(
    "criterion",
    "Failure criterion",
    "Which of a test's cycle counts is its life. By default, each test gives its first of N4, "
    "N3, N2, N1, N5 and N0.",
    "criterion",
)
RUNOUT_LIMIT = Term(
    "runout-limit",
    "Run-out limit [cycles]",
    "Failures beyond it are left out or censored, as the line holds only up to there. Give 1e15 "
    "to use all.",
    "runout_limit",
)
FAILURE_LOCATION = Term(
    "failure-location",
    "Failure location",
    "Count only the failures reported at this place.",
    "failure_location",
)
KNOWN_S = Term(
    "known-s",
    "Known scatter s",
    "A standard deviation of log a known from earlier work. Left empty, the tests give it.",
    "known_s",
)
SURVIVAL = Term(
    "survival",
    "Survival",
    "The share of tests that shall outlast a tolerance bound. Left empty, 0.95.",
    "survival",
)
CONFIDENCE = Term(
    "confidence",
    "Confidence",
    "How sure a tolerance bound is to hold. Left empty, 0.75.",
    "confidence",
)
BOUND = Term(
    "bound",
    "Bound",
    "How likelihood finds its 75 % confidence bound. Adjusted, the default, holds about that "
    f"often. {PROFILE_CAVEAT}",
    "bound",
)
OPTION_TERMS = (
    *(METHOD, SLOPE, CRITERION, RUNOUT_LIMIT, FAILURE_LOCATION),
    *(KNOWN_S, SURVIVAL, CONFIDENCE, BOUND),
)
DEFAULT_WORDS = {"slope": "default", "criterion": "each test's own", "failure_location": "anywhere"}

USE = Term("use", "Use", "Untick a test to leave it out of this evaluation; its record stays.")
REASON = Term("reason", "Reason for leaving out", "Why the test does not count.", "reason")
STRESS = Term("s", "S [MPa]", "The test's stress range: maximum minus minimum stress.")
LARGEST_STRESS = Term("s-largest", "Largest [MPa]", "The largest stress range of the test.")
EQUIVALENT = Term(
    "s-equivalent",
    "S, equivalent [MPa]",
    "The constant range that does the damage of the test's spectrum in as many cycles.",
    "equivalent_range",
)
LIFE = Term("life", "N [cycles]", "The cycles that stand for the test.")
LIFE_CRITERION = Term("life-criterion", "Criterion", "The criterion that N belongs to, N0 to N6.")
COUNTS_AS = Term(
    "counts-as",
    "Counts as",
    "A failure at N, or as censored: known only to have outlasted N.",
)
WORKING = Term(
    "working",
    "Columns of the working",
    "Each method has its own, such as log aᵢ = log N + m · log S, the line of slope m through one "
    "test. They are explained below their table.",
)
USED = Term("n", "n", "The number of tests that the result rests on, with any censored ones.", "n")
SCATTER = Term("scatter", "s", "The standard deviation of log aᵢ.", "s")
STRENGTH = Term(
    "strength",
    "Δσc [MPa]",
    "The characteristic strength: the stress range at 2 million cycles and 95 % survival. "
    "For shear it is written Δτc.",
    "strength_characteristic",
)
CATEGORY = Term(
    "category",
    "Category",
    "The largest step of EN 1993-1-9 that does not exceed Δσc. Below 36 there is none. Where the "
    "tests fall outside what the standard’s curves hold for, it is only that step, and not the "
    "detail’s category.",
    "category",
)
CATEGORY_NOTE = Term(
    "category-note",
    "Note on the category",
    "Why the category is only the step below Δσc, and not the detail’s category: tests were used "
    "whose material, treatment, environment, stress concept or amplitude the standard’s curves do "
    "not hold for, or the evidence is only indicative.",
    "category_note",
)
CAVEAT = Term(
    "caveat",
    "Caveat",
    "How often the method’s Δσc was too high in simulation, where that is too often.",
    "caveat",
)
CATALOGUE = Term(
    "catalogue",
    "Catalogue",
    "The category in EN 1993-1-9:2005 that the series' properties settled when it was evaluated, "
    "before any size factor; or else the candidates. “Not covered” means that they met no row. "
    "A star means that it may rise one step if the curve's knee moves to 10 million cycles. "
    "The standard governs.",
)
PUBLISHED = Term(
    "published",
    "Published [MPa]",
    "The characteristic strengths that publications give for the series, by their own methods.",
)
NOTES = Term("notes", "Warnings or error", "Reasons to distrust the result, or why there is none.")
MEAN_STRENGTH = Term(
    "mean-strength",
    "Mean [MPa]",
    "The stress range at 2 million cycles and 50 % survival.",
    "strength_mean",
)
CLAIM = Term("claim", "What Δσc stands for", "What the method claims of it, and when to use it.")
OWN_TESTS = Term("own-tests", "Its tests", "How many of the tests that count come from the source.")
CHANGE = Term("change", "Change [MPa]", "Δσc without the source, minus Δσc with it.", "change")
RESIDUAL = Term(
    "residual", "Distance / s", "How far the test lies from the mean, in standard deviations."
)

ALL_TERMS = (
    *OPTION_TERMS,
    *(term_of(Evaluation, n) for n in ("selection", "mode", "status", "created_by", "created_at")),
    *(USE, REASON, STRESS, LARGEST_STRESS, EQUIVALENT, LIFE, LIFE_CRITERION, COUNTS_AS, WORKING),
    *(MEAN_STRENGTH, CLAIM, OWN_TESTS, CHANGE, RESIDUAL),
    *(USED, SCATTER, STRENGTH, CAVEAT, CATEGORY, CATEGORY_NOTE, CATALOGUE, PUBLISHED, NOTES),
)
