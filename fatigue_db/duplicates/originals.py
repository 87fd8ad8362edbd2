"""Decides which of two series is likelier the original, and so which tests are copies."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, product
from typing import NamedTuple

from django.db.models import Count, Min, Q

from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates.matching.pool import FACTORS
from fatigue_db.duplicates.models import Pair, Status
from fatigue_db.records.choices import ReadFrom, StressConcept
from fatigue_db.records.models import FatigueTest, Series


class ReportedTest(NamedTuple):
    """A test as one series reports it."""

    series: int
    test: int


def same_tests(links: Iterable[tuple[ReportedTest, ReportedTest]]) -> list[list[int]]:
    """Group the IDs of tests that are one and the same test, each original before its copies.

    Each link is a pair of an original and its copy.
    """
    originals = defaultdict(set)
    groups: dict[ReportedTest, frozenset[ReportedTest]] = {}
    for original, copy in links:
        original_group, copy_group = (
            groups.get(report, frozenset([report])) for report in (original, copy)
        )
        # Never merge two tests of one series, even if a chain of matches connects them.
        if original_group == copy_group or not {r.series for r in original_group} & {
            r.series for r in copy_group
        }:
            originals[copy].add(original)
            groups |= dict.fromkeys(original_group | copy_group, original_group | copy_group)

    def precedence(report: ReportedTest) -> tuple[int, ReportedTest]:
        """Sort by fewest ancestors. In a cycle all tie, and the oldest series comes first."""
        ancestors = {report}
        while more := {o for known in ancestors for o in originals[known]} - ancestors:
            ancestors |= more
        return len(ancestors), report

    return [
        [report.test for report in sorted(group, key=precedence)]
        for group in dict.fromkeys(groups.values())
    ]


# The first criterion in which two series differ decides.
REASONS = (
    "it is primary data",
    "the other is secondary data",
    "its values come from a table",
    "it has more tests",
    "it has the earliest dated source",
    "it was stored first",
)
UNDATED = 10_000
# At a fitted factor, the stress concept comes before all REASONS. Any other concept ranks 0.
NOMINAL_RANKS: dict[str | None, int] = {StressConcept.NOMINAL: 2, None: 1}


def suggested_original(pair: Pair) -> tuple[Series, str]:
    """Return the series that is likelier the original, and the reason in words."""
    if pair.has_fitted_factor:
        concepts = [NOMINAL_RANKS.get(series.stress_concept, 0) for series in pair.series]
        if concepts[0] != concepts[1]:
            reason = "the other is not" if min(concepts) == 0 else "only it is known to be"
            return pair.series[concepts.index(max(concepts))], f"{reason} in nominal stress"
    ranks = _originality_ranks([pair.first_id, pair.second_id])
    criteria = zip(REASONS, ranks[pair.first_id], ranks[pair.second_id], strict=True)
    reason = next(reason for reason, first, second in criteria if first != second)
    return max(pair.series, key=lambda series: ranks[series.pk]), reason


def likely_repeats(**_: object) -> list[list[int]]:
    """Return groups of test IDs confirmed or suspected to be one test, the original first.

    A pair at a fitted factor counts only once it is confirmed. Until then nobody knows which of the
    two has the right stresses, and leaving one out would hide that they disagree.
    """
    is_usual = Q(status=Status.SUSPECTED, factor__in=FACTORS)
    pairs = Pair.unrecorded.filter(is_usual | Q(status=Status.CONFIRMED), current=True)
    # Where matches contradict each other, the earlier wins: verdicts, then the highest scores.
    ranked = sorted(
        pairs.only("first", "second", "original", "matches", "score", "factor"),
        key=lambda pair: (pair.original_id is None, -(pair.score or 0), pair.pk),
    )
    ranks = _originality_ranks({pk for pair in ranked for pk in (pair.first_id, pair.second_id)})

    def original(pair: Pair) -> int:
        both = pair.first_id, pair.second_id
        return pair.original_id or max(both, key=lambda pk: ranks.get(pk, ()))

    return repeats_in({pair: original(pair) for pair in ranked})


def repeats_in(originals: Mapping[Pair, int]) -> list[list[int]]:
    """Group the tests that these pairs match. Each pair maps to the ID of its original series.

    Choosing between two scales of stress also ranks the reports that share either scale.
    """
    by_pair = {pair: list(_links(pair, original)) for pair, original in originals.items()}
    at_one_scale = defaultdict(list)
    for pair, links in by_pair.items():
        for original, copy in links if pair.factor == 1 else ():
            at_one_scale[original].append(copy)
            at_one_scale[copy].append(original)
    implied = (
        link
        for pair, links in by_pair.items()
        if pair.has_fitted_factor
        for original, copy in links
        for link in product([original, *at_one_scale[original]], [copy, *at_one_scale[copy]])
    )
    return same_tests(chain(*by_pair.values(), implied))


def _links(pair: Pair, original: int) -> Iterator[tuple[ReportedTest, ReportedTest]]:
    """Yield each match of a pair as (original, copy). `original` is the ID of a series."""
    for first_test, second_test in pair.matches:
        first, second = (
            ReportedTest(pair.first_id, first_test),
            ReportedTest(pair.second_id, second_test),
        )
        yield (first, second) if original == pair.first_id else (second, first)


def _originality_ranks(ids: Collection[int]) -> dict[int, tuple[int, ...]]:
    """Return for each series one number for each of REASONS. Higher suggests the original."""
    if not ids:
        return {}
    id_list = IdList(ids)
    tests = FatigueTest.objects.filter(id_list.holds("series")).order_by().values_list("series")
    counts = tests.annotate(
        size=Count("pk"), tabulated=Count("pk", filter=Q(read_from=ReadFrom.TABLE))
    )
    test_ranks = {pk: (size == tabulated, size) for pk, size, tabulated in counts}
    series = Series.objects.filter(id_list.holds("pk")).order_by().values_list("pk", "primary")
    return {
        pk: (
            *(primary is True, primary is not False),
            *test_ranks.get(pk, (False, 0)),
            *(-(year or UNDATED), -pk),
        )
        for pk, primary, year in series.annotate(year=Min("sources__year"))
    }
