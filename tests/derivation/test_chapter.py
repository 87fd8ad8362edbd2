"""The numbers and sentences of a derivation, its subsets, and when it is out of date."""

import math
import statistics

import pytest
from scipy.stats import t

from fatigue_db.analysis import freshness as evaluations
from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.tasks import compute
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.submission import submit
from fatigue_db.derivation.tasks import DerivationJob
from fatigue_db.history.recording import recording
from fatigue_db.records.models import FatigueTest, Suggestion
from tests.derivation.support import STIFFENER, add_evidence, add_suggested, derive, whole
from tests.duplicates.support import decide, pair_of

SHORT, LONG = ({"weld_toe_distance": length} for length in (30, 70))


def by_hand(*series, slope=3, **where):
    """Δσc to EN 1990 annex D."""
    tests = FatigueTest.objects.filter(series__in=series, **where)
    log_a = [math.log10(one.cycles_n0 * one.stress_range**slope) for one in tests]
    k = t.ppf(0.95, len(log_a) - 1) * math.sqrt(1 + 1 / len(log_a))
    return (10 ** (statistics.mean(log_a) - k * statistics.stdev(log_a)) / 2e6) ** (1 / slope)


def strength(subset):
    return subset["result"]["strength_characteristic"]


def named(derivation):
    return {subset["name"]: subset for subset in derivation.content["subsets"]}


def verdicts(subset, kind="today"):
    return {one["value"]: one["supported"] for one in subset["compared"] if one["kind"] == kind}


def notes(derivation):
    return {one["code"]: one["message"] for one in derivation.content["notes"]}


def edit(record, **values):
    with recording():
        for name, value in values.items():
            setattr(record, name, value)
        record.save()


def test_each_condition_of_the_catalogue_is_a_subset_with_its_own_verdict(user):
    short = [add_evidence(f"Short {i}", 115, properties=SHORT) for i in range(2)]
    long = [add_evidence(f"Long {i}", 72, properties=LONG) for i in range(2)]
    unknown = add_evidence("Unknown")
    derivation = derive(user, STIFFENER)
    subsets = named(derivation)
    assert strength(whole(derivation)) == pytest.approx(by_hand(*short, *long, unknown))
    assert strength(subsets["l ≤ 50"]) == pytest.approx(by_hand(*short))
    assert strength(subsets["50 < l ≤ 80"]) == pytest.approx(by_hand(*long))
    assert verdicts(whole(derivation)) == {80: None, 71: None}
    assert verdicts(subsets["l ≤ 50"]) == {80: True}
    assert verdicts(subsets["50 < l ≤ 80"]) == {71: False}
    assert subsets["l ≤ 50"]["compared"][0]["margin"] == pytest.approx(by_hand(*short) / 80 - 1)
    assert "with their conditions pooled" in derivation.summary


def test_the_weight_of_each_source(user):
    series = [add_evidence(f"Lab {i}", 90 + 15 * i, size=5 + i) for i in range(4)]
    derivation = derive(user, STIFFENER)
    sources = {entry["series"][0]: entry for entry in derivation.content["sources"]}
    for one in series:
        others = [other for other in series if other != one]
        assert sources[one.pk]["without"] == pytest.approx(by_hand(*others))
        strengths = (x.stress_range * (x.cycles_n0 / 2e6) ** (1 / 3) for x in one.tests.all())
        assert sources[one.pk]["strength"] == pytest.approx(statistics.geometric_mean(strengths))
    low, high = whole(derivation)["interval"]
    assert low < strength(whole(derivation)) < high
    assert whole(derivation)["between_sources"]["n_sources"] == 4
    assert whole(derive(user, STIFFENER))["interval"] == [low, high]


@pytest.mark.parametrize(
    ("level", "size", "words"),
    [
        (115, 10, "which supports today’s and the proposed category 80."),
        (75, 10, "which does not support today’s and the proposed category 80."),
        (115, 9, "but it takes 10 failures to support a category."),
    ],
)
def test_the_sentence_gives_a_verdict_from_ten_failures_and_flags_one_source(
    user, level, size, words
):
    series = add_evidence("Only", level, size=size, properties=SHORT)
    derivation = derive(user, STIFFENER)
    assert derivation.summary.endswith(f"{by_hand(series):.1f} MPa, {words}")
    assert f"{size} failures from only one source" in derivation.summary
    assert whole(derivation)["interval"] is None


def test_no_verdict_on_another_slope_for_a_group_or_before_a_size_factor(user):
    series = add_evidence("Sound", 115, size=12, properties=SHORT)
    flatter = derive(user, STIFFENER, slope=5)
    assert strength(whole(flatter)) == pytest.approx(by_hand(series, slope=5))
    assert verdicts(whole(flatter)) == {80: None}
    assert "on another slope" in flatter.summary
    group = derive(user, "transverse-attachment")
    assert {c["supported"] for s in group.content["subsets"] for c in s["compared"]} == {None}
    add_evidence("Thick", 80, detail="8.3-11", size=12, properties={"plate_thickness": 80})
    assert "before its size factor" in derive(user, "8.3-11").summary


def test_indicative_evidence_gives_a_strength_from_ten_sources_and_never_a_verdict(user):
    series = add_suggested(9)
    thin = derive(user, "8.4-6", "indicative")
    assert (whole(thin)["n"], whole(thin)["error_code"]) == (54, "too_few_sources")
    assert thin.strength is None
    assert not thin.evaluations.exists()
    assert {entry["without"] for entry in thin.content["sources"]} == {None}
    assert thin.content["missing"][0] == "1 more source, for an indicative Δσc."

    series.append(add_evidence("Tenth", detail="8.4-6"))
    derivation = derive(user, "8.4-6", "best")
    assert derivation.evidence == "indicative"
    assert derivation.strength == pytest.approx(by_hand(*series))
    assert {one["supported"] for one in whole(derivation)["compared"]} == {None}
    assert whole(derivation)["result"]["warnings"][0]["code"] == "indicative_evidence"
    assert derivation.content["levels"]["verified"] == {"n": 6, "series": 1, "sources": 1}

    add_evidence("Eleventh", detail="8.4-6")
    assert derive(user, "8.4-6", "best").evidence == "verified"


def test_splits_divide_the_evidence_without_loss(user):
    sizes = [{"plate_thickness": t} for t in (8, 25, 40)]
    series = [add_evidence(f"S{i}", properties=own) for i, own in enumerate([*sizes, {}])]
    splits = [{"field": "plate_thickness", "at": [25]}, {"search": "name=S1", "name": "Mine"}]
    subsets = derive(user, STIFFENER, splits=splits).content["subsets"]
    found = {s["name"].rpartition(": ")[2]: s["series"] for s in subsets if s["origin"] == "split"}
    a, b, c, d = (one.pk for one in series)
    assert found == {"≤ 25 mm": [a, b], "> 25 mm": [c], "not reported": [d], "Mine": [b]}


def test_a_split_into_many_parts_pools_the_smallest(user):
    for number in range(15):
        add_evidence(f"Lab {number}", size=5 + (number < 12))
    derivation = derive(user, STIFFENER, splits=["source"])
    parts = [s for s in derivation.content["subsets"] if s["origin"] == "split"]
    assert [part["n"] for part in parts] == [6] * 12 + [15]
    assert parts[-1]["name"] == "Source: the other 3"


def test_a_subset_is_an_ordinary_evaluation(user):
    series = add_evidence("Mixed", size=12)
    first_six = list(series.tests.values_list("pk", flat=True)[:6])
    with recording():
        series.tests.filter(pk__in=first_six).update(stress_ratio=0.5)
        series.tests.filter(pk=first_six[0]).update(stress_ratio=-1)
    subset = named(derive(user, STIFFENER, splits=["stress_ratio"]))["Stress ratio R: 0.5"]
    assert strength(subset) == pytest.approx(by_hand(series, stress_ratio=0.5))
    evaluation = Evaluation.objects.get(pk=subset["evaluation"])
    assert evaluation.reasons_by_test()[first_six[0]].endswith("“Stress ratio”: R = −1")
    again = compute(evaluation, lambda share: None)
    assert again.outcomes[0].result == evaluation.outcomes.get().result == subset["result"]
    assert not evaluations.is_out_of_date(evaluation)
    edit(series.tests.last(), stress_range=333)
    assert evaluations.is_out_of_date(evaluation)


def test_a_derivation_never_changes_and_says_when_it_is_out_of_date(user):
    series, other = add_evidence("Sound"), add_evidence("Elsewhere", detail="8.4-9")
    changes = [
        lambda: edit(series.tests.first(), stress_range=333),
        lambda: edit(series, scale="large"),
        lambda: add_evidence("Corroded", corrosive=True),
        lambda: edit(series, primary=False),
        lambda: edit(series, detail=other.detail),
    ]
    for change in changes:
        derivation = derive(user, STIFFENER)
        edit(other.tests.first(), cycles_n0=100_000 + derivation.pk)
        edit(series, name=f"Renamed {derivation.pk}")
        assert not is_out_of_date(derivation)
        change()
        assert is_out_of_date(derivation)
        assert Derivation.objects.get(pk=derivation.pk).content == derivation.content
    with pytest.raises(TypeError, match="never changes"):
        derivation.save()


def test_a_verdict_on_a_duplicate_makes_it_out_of_date(user):
    original = add_evidence("Original", size=10)
    copy = add_evidence(
        "Copy", points=list(original.tests.values_list("stress_range", "cycles_n0"))
    )
    derivation = derive(user, STIFFENER)
    decide(pair_of(original, copy), "dismissed")
    assert is_out_of_date(derivation)


def test_an_upgrade_alone_makes_none_out_of_date(user):
    (series,) = add_suggested(1)
    derivation = derive(user, "8.4-6", "indicative")
    # As newer rules would.
    Suggestion.objects.filter(series=series).update(detail="8.4-7")
    assert not is_out_of_date(derivation)


def test_the_one_before_is_the_latest_that_is_most_alike(user):
    first = derive(user, "8.5-14")
    flatter = derive(user, "8.5-14", slope=5)
    derive(user, "8.5-14", "indicative")
    derive(user, "8.5-13")
    assert (first.previous, flatter.previous) == (None, first)
    assert derive(user, "8.5-14").previous == first
    assert derive(user, "8.5-14", slope=5).previous == flatter
    assert derive(user, "8.5-14", previous=flatter).previous == flatter


def test_a_cancelled_derivation_stores_nothing(user):
    derivation = submit(user, subjects()["8.5-14"])
    claim = DerivationJob.claim(derivation.pk)
    DerivationJob.cancel(user, derivation)
    DerivationJob.run(claim)
    derivation.refresh_from_db()
    assert (derivation.error_code, derivation.content) == ("cancelled", None)
    assert not Evaluation.objects.exists()


def test_no_verdict_on_tests_that_the_category_does_not_describe(user):
    add_evidence("Sound", 115, size=12, properties=SHORT)
    looser = {"stress_ratio": ">=-1 <1"}
    assert verdicts(whole(derive(user, STIFFENER, rules=looser))) == {80: True}
    add_evidence("Reversed", 130, properties=SHORT, tests={"stress_ratio": -1})
    derivation = derive(user, STIFFENER, rules=looser)
    assert verdicts(whole(derivation)) == {80: None}
    assert derivation.summary.endswith("with tests that the category does not describe.")
    assert "6 of the 18 failures" in derivation.content["notes"][0]["message"]

    # The proposal for 8.5-13 is in modified nominal stress.
    add_evidence("Nominal", 100, detail="8.5-13", size=12)
    add_evidence("Modified", 130, detail="8.5-13", size=12, stress_concept="modified nominal")
    subsets = named(derive(user, "8.5-13"))
    assert verdicts(subsets["Nominal stress"], "proposed") == {80: None}
    assert verdicts(subsets["Modified nominal stress"], "proposed") == {80: True}


def test_a_verdict_says_which_conditions_it_takes_as_met(user):
    assumed = notes(derive(user, "8.5-14"))["conditions_assumed"]
    assert "(h ≤ 300) and limits as met. 4 series do not" in assumed


def test_no_verdict_on_a_category_that_some_series_lie_outside(user):
    add_evidence("Short", 115, detail="8.4-6", size=12, properties=SHORT)
    assert verdicts(whole(derive(user, "8.4-6"))) == {80: True}
    add_evidence("Too long", 60, detail="8.4-6", properties={"weld_toe_distance": 200})
    derivation = derive(user, "8.4-6")
    assert verdicts(whole(derivation)) == {80: None}
    assert verdicts(named(derivation)["l ≤ 50"]) == {80: True}
    assert derivation.summary.endswith("with tests that the category does not describe.")
    assert "rule out today’s categories for 1 and" in notes(derivation)["outside_the_conditions"]

    # The proposal lifts the limit of 8 mm on the chord's wall.
    thick = {"chord_thickness": 20, "brace_thickness": 8}
    add_evidence("Thick chord", 130, detail="8.7-1", size=12, properties=thick)
    joints = whole(derive(user, "8.7-1"))
    assert (verdicts(joints), verdicts(joints, "proposed")) == ({90: None}, {80: True})


def test_a_verdict_says_what_it_assumes_also_without_the_rule_on_geometry(user):
    add_evidence("Tube", 115, detail="8.6-3", size=12)
    derivation = derive(user, "8.6-3")
    assert verdicts(whole(derivation), "proposed") == {71: True}
    assert "1 series does not report" in notes(derivation)["conditions_assumed"]
    add_evidence("Of unknown thickness", 70, detail="8.3-11", size=12)
    assert "size_assumed" in notes(derive(user, "8.3-11"))


def test_a_group_shows_a_details_published_value_only_under_that_details_rules(user):
    for code in ("8.5-1", STIFFENER):
        add_evidence(code, detail=code)
    mixed = named(derive(user, "cruciform"))["Detail 8.5-1"]
    alike = named(derive(user, "transverse-attachment"))["Detail 8.4-7"]
    assert (verdicts(mixed, "published"), verdicts(alike, "published")) == ({}, {88: None})


def test_a_group_is_promised_no_verdict(user):
    derivation = derive(user, "cruciform-toe")
    assert derivation.n < 10
    assert "support" not in derivation.summary + derivation.content["missing"][0]


def test_it_is_out_of_date_when_a_whole_subset_moves_to_another_value(user):
    source = add_evidence("Only").sources.get()
    derivation = derive(user, STIFFENER, splits=[{"field": "year", "at": [2000]}])
    edit(source, year=1980)
    assert is_out_of_date(derivation)


def test_a_series_without_a_source_is_no_third_source(user):
    *_, unnamed = [add_evidence(f"Lab {number}") for number in range(3)]
    with recording():
        unnamed.source_links.all().delete()
    subset = whole(derive(user, STIFFENER))
    assert (subset["n"], subset["sources"], subset["interval"]) == (18, 2, None)
