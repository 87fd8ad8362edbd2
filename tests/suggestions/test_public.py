"""The rules on the real workbook, against model-labelled series."""

import pytest

from benchmarks import suggestions as benchmark
from benchmarks.suggestions import Placing, measure, read_labels
from benchmarks.workbook import read_bundle


@pytest.fixture(scope="module")
def bundle(public):
    return read_bundle(public)


@pytest.fixture(scope="module")
def suggested(bundle):
    return benchmark.suggest(bundle)


@pytest.mark.parametrize("sample", ["development", "author", "blind"])
def test_enough_suggestions_are_right_and_enough_series_placed(public, suggested, sample):
    own = {"author": benchmark.AUTHOR_LABELS, "blind": benchmark.BLIND_LABELS}
    path = own.get(sample, public / benchmark.DEVELOPMENT_LABELS)
    if not path.is_file():
        pytest.skip("The development labels are absent.")
    assert benchmark.meets_targets(measure(suggested, read_labels(path)))


def test_enough_tests_get_a_detail_or_a_group(bundle, suggested):
    tests = benchmark.tests_by_verdict(bundle, suggested)
    assert tests["detail"] + tests["group"] >= benchmark.MIN_TESTS


def test_the_measure_counts_each_case_as_documented():
    def placings(*texts):
        words = map(str.split, texts)
        return {key: Placing(w[0], frozenset(w[1:])) for key, w in enumerate(words)}

    labels = placings("detail a", "group a b", "outside", "unknown", "detail a", "outside")
    suggested = placings("group a b", "outside", "outside", "detail a", "unknown", "unknown")
    figures = measure(suggested, labels)
    assert figures[benchmark.RIGHT] == {0: True, 1: False, 2: True}
    assert figures[benchmark.PLACED] == {0: True, 1: False, 4: False}
    assert not benchmark.meets_targets(figures)
