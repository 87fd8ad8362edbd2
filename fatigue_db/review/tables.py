"""The columns of the list of waiting papers, and their explanations for the Fields page."""

from collections.abc import Mapping

from django.urls import reverse
from django.utils.html import format_html

from evaluation.wording import counted
from fatigue_db.common.glossary import Term
from fatigue_db.common.tables import TermColumn
from fatigue_db.common.text import count_text, rounded_text
from fatigue_db.records.columns import Columns
from fatigue_db.records.models import Source
from fatigue_db.review.peers import FAR_OFF
from fatigue_db.review.queue import WaitingPaper

PAPER = Term("review-paper", "Paper", "The first source of the series.", "source")
WAITING = Term(
    "review-series",
    "Series to settle",
    "A series is settled once a person has placed it and, unless it is outside the catalogue, it "
    "is primary data or checked against its paper.",
    "series",
)
TESTS = Term(
    "review-tests", "Tests", "Of the series to settle, unless suggested to be outside.", "tests"
)
URGENCY = Term(
    "review-urgency",
    "Look at",
    f"Series whose strength differs from the median of their group by a factor of {FAR_OFF} or "
    "more, series with the lives of another at other stresses, and proposals.",
)
TERMS = (PAPER, WAITING, TESTS, URGENCY)


def paper_url(pk: int, query: str) -> str:
    """Return the URL of a paper's review page, within the search that `query` describes."""
    return reverse("review-paper", args=[pk]) + (f"?{query}" if query else "")


def paper_columns(sources: Mapping[int, Source], query: str) -> Columns:
    def link(paper: WaitingPaper) -> str:
        source = sources[paper.id]
        url = paper_url(paper.id, query)
        return format_html('<a href="{}">{}</a> {}', url, source, source.title)

    return {
        "paper": TermColumn(PAPER, link, style="prose"),
        "series": TermColumn(WAITING, lambda paper: count_text(len(paper.series)), style="number"),
        "tests": TermColumn(TESTS, lambda paper: count_text(paper.tests), style="number"),
        "urgency": TermColumn(URGENCY, _urgency, style="prose"),
    }


def _urgency(paper: WaitingPaper) -> str:
    def factors(by_series: Mapping[int, float]) -> str:
        ends = min(by_series.values()), max(by_series.values())
        return " to ".join(dict.fromkeys(rounded_text(factor, 2) for factor in ends))

    phrases = (
        paper.far_off and f"{factors(paper.far_off)} times the strength of the group",
        paper.disagreeing and f"{factors(paper.disagreeing)} times the stresses of a copy",
        paper.proposals and counted(len(paper.proposals), "proposal"),
    )
    return "; ".join(str(phrase) for phrase in phrases if phrase)
