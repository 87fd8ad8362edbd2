"""Which of two series is likelier the original, and so which tests are copies."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from django.db.models import Count, Min, Q

from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates.models import Pair, Status
from fatigue_db.records.choices import ReadFrom
from fatigue_db.records.models import FatigueTest, Series


class Report(NamedTuple):
    """A test as one series reports it."""

    series: int
    test: int


def same_tests(links: Iterable[tuple[Report, Report]]) -> list[list[int]]:
    """Each link is an original and its copy. In each group, an original precedes its copies."""
    originals = defaultdict(set)
    groups: dict[Report, frozenset[Report]] = {}
    for original, copy in links:
        one, other = (groups.get(report, frozenset([report])) for report in (original, copy))
        # Two tests of one series are two tests, however the matches run round a triangle.
        if one == other or not {r.series for r in one} & {r.series for r in other}:
            originals[copy].add(original)
            groups |= dict.fromkeys(one | other, one | other)

    def precedence(report: Report) -> tuple[int, Report]:
        """Fewest forebears first. In a circle all have the same, and the oldest series wins."""
        forebears = {report}
        while more := {o for known in forebears for o in originals[known]} - forebears:
            forebears |= more
        return len(forebears), report

    return [
        [report.test for report in sorted(group, key=precedence)]
        for group in dict.fromkeys(groups.values())
    ]


# The first sign in which two series differ decides.
REASONS = (
    "it is primary data",
    "the other is secondary data",
    "its values come from a table",
    "it has more tests",
    "it has the earliest dated source",
    "it was stored first",
)
UNDATED = 10_000


def suggested_original(pair: Pair) -> tuple[Series, str]:
    """The likelier original, and why."""
    signs = _signs([pair.first_id, pair.second_id])
    both = zip(REASONS, signs[pair.first_id], signs[pair.second_id], strict=True)
    reason = next(reason for reason, one, other in both if one != other)
    return max(pair.series, key=lambda series: signs[series.pk]), reason


def likely_repeats(**_: object) -> list[list[int]]:
    """Groups of tests that are confirmed or suspected to be one test, the original first."""
    pairs = Pair.unrecorded.filter(current=True).exclude(status=Status.DISMISSED)
    # Where matches contradict each other, the earlier hold: verdicts, then strong suspicions.
    ranked = sorted(
        pairs.only("first", "second", "original", "matches", "score"),
        key=lambda pair: (pair.original_id is None, -(pair.score or 0), pair.pk),
    )
    signs = _signs({pk for pair in ranked for pk in (pair.first_id, pair.second_id)})

    def original(pair: Pair) -> int:
        both = pair.first_id, pair.second_id
        return pair.original_id or max(both, key=lambda pk: signs.get(pk, ()))

    return same_tests(link for pair in ranked for link in links(pair, original(pair)))


def links(pair: Pair, original: int) -> Iterator[tuple[Report, Report]]:
    """Each match, with the test of the series `original` first."""
    for one, other in pair.matches:
        first, second = Report(pair.first_id, one), Report(pair.second_id, other)
        yield (first, second) if original == pair.first_id else (second, first)


def _signs(ids: Collection[int]) -> dict[int, tuple[int, ...]]:
    """For each series a number for each of REASONS, which is higher for an original."""
    if not ids:
        return {}
    wanted = IdList(ids)
    tests = FatigueTest.objects.filter(wanted.holds("series")).order_by().values_list("series")
    counts = tests.annotate(
        size=Count("pk"), tabulated=Count("pk", filter=Q(read_from=ReadFrom.TABLE))
    )
    of_tests = {pk: (size == tabulated, size) for pk, size, tabulated in counts}
    series = Series.objects.filter(wanted.holds("pk")).order_by().values_list("pk", "primary")
    return {
        pk: (
            *(primary is True, primary is not False),
            *of_tests.get(pk, (False, 0)),
            *(-(year or UNDATED), -pk),
        )
        for pk, primary, year in series.annotate(year=Min("sources__year"))
    }
