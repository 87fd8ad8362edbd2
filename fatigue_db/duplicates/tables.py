"""The columns of the list of pairs, and of one pair's matches."""

from django.db.models import F
from django.db.models.functions import Lower
from django.utils.html import format_html

from evaluation import Sample
from fatigue_db.common.tables import TermColumn
from fatigue_db.duplicates import glossary
from fatigue_db.duplicates.models import Pair
from fatigue_db.records.columns import Columns


def pair_columns() -> Columns:
    def link(pair: Pair) -> str:
        return format_html('<a href="{}">{} and {}</a>', pair.get_absolute_url(), *pair.series)

    def status(pair: Pair) -> str:
        return pair.status + ("; tests changed since" if pair.changed_since_verdict else "")

    return {
        "pair": TermColumn(glossary.PAIR, link, Lower("first__name"), "name"),
        "shared": TermColumn(glossary.SHARED, lambda pair: len(pair.matches), style="number"),
        "factor": TermColumn(
            glossary.FACTOR, lambda pair: f"{pair.factor:g}", F("factor"), "number"
        ),
        "score": TermColumn(
            glossary.SCORE, lambda pair: pair.score and f"{pair.score:.1f}", F("score"), "number"
        ),
        "status": TermColumn(glossary.STATUS, status, F("status")),
        "evidence": TermColumn(
            glossary.EVIDENCE, lambda p: " ".join(p.evidence[:-1] or p.evidence), style="prose"
        ),
    }


def match_columns(sample: Sample) -> Columns:
    """Return the columns for a pair's matched tests. A row is two indices into the sample."""
    lives = sample.lives()

    def test(row: int) -> str:
        label = f"{sample.specimen[row]}: " if sample.specimen[row] else ""
        outcome = ", run-out" if lives.runout[row] else ""
        return f"{label}{sample.stress_range[row]:g} MPa, {lives.cycles[row]:,.0f} cycles{outcome}"

    def percent_difference(first: float, second: float) -> str:
        return f"{100 * (second / first - 1):+z.1f}".replace("-", "−")

    return {
        "first": TermColumn(glossary.IN_FIRST, lambda rows: test(rows[0])),
        "second": TermColumn(glossary.IN_SECOND, lambda rows: test(rows[1])),
        "stress": TermColumn(
            glossary.STRESS_APART,
            lambda rows: percent_difference(*sample.stress_range[rows]),
            style="number",
        ),
        "life": TermColumn(
            glossary.LIFE_APART,
            lambda rows: percent_difference(*lives.cycles[rows]),
            style="number",
        ),
    }
