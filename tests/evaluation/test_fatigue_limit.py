"""The random fatigue limit, against Pascual and Meeker and against plain integration."""

import csv
import math

import numpy as np
import pytest
from scipy import integrate, stats

from evaluation import EvaluationError, Options, Sample, evaluate, evaluate_sample
from evaluation.methods.fatigue_limit import model_of
from evaluation.random_limit.model import Model
from tests.evaluation.support import BENT, bent_sample, codes
from tests.support import CYCLES, STRESS

OPTIONS = Options("fatigue-limit")


def evaluate_file(path):
    """The cycles stay in thousands, as in the publication."""
    _, *rows = csv.reader(path.read_text().splitlines())
    stress, cycles = np.array([row[:2] for row in rows], dtype=float).T
    runout = [row[2:] not in ([], ["Failed"]) for row in rows]
    return evaluate(stress, cycles, runout, method="fatigue-limit")


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("LaminatePanel.csv", (30.272, -5.100, 0.289, 5.366, 0.031, -86.221)),
        ("concrete.csv", (-9.370, -8.346, 0.295, -0.634, 0.033, -72.883)),
    ],
)
def test_published_parameters(public, name, published):
    result = evaluate_file(public / name)
    assert (*model_of(result), result.extra["log_likelihood"]) == pytest.approx(published, abs=5e-4)


def test_published_lives_of_the_laminate(public):
    model = model_of(evaluate_file(public / "LaminatePanel.csv"))
    lives = model.cycles_at(np.array([270.0, 280, 300, 340, 380]), 0.95, longest=1e9)
    assert lives.round().tolist() == [6136, 2963, 884, 144, 38]


def integrated(model, stress, cycles, of_life):
    beta_0, beta_1, sigma, mu, spread = model
    limit = np.linspace(1e-9, stress - 1e-9, 100_001)
    life = of_life(math.log(cycles), beta_0 + beta_1 * np.log(stress - limit), sigma)
    return integrate.simpson(life * stats.lognorm.pdf(limit, spread, scale=math.exp(mu)), x=limit)


@pytest.mark.parametrize("model", [BENT, (21, -1.8, 0.02, 4.5, 0.3), (21, -1.8, 0.9, 4.5, 0.01)])
@pytest.mark.parametrize(("stress", "cycles"), [(250, 1.5e5), (110, 4e6), (91, 5e7)])
def test_the_likelihood_agrees_with_plain_integration(model, stress, cycles):
    tests = np.log([stress] * 2), np.log([cycles] * 2), np.array([True, False])
    density, survival = np.exp(Model(*model).log_likelihoods(*tests)[0])
    assert density == pytest.approx(integrated(model, stress, cycles, stats.norm.pdf), rel=1e-4)
    assert 1 - survival == pytest.approx(
        integrated(model, stress, cycles, stats.norm.cdf), abs=1e-5
    )


@pytest.fixture(scope="module")
def result():
    return evaluate_sample(bent_sample(each_level=100), OPTIONS)


def test_a_large_sample_gives_back_its_curve(result):
    assert model_of(result) == pytest.approx(BENT, rel=0.1)
    assert result.extra["limit_median"] == pytest.approx(math.exp(BENT[3]), rel=0.02)
    assert codes(result) == ["no_confidence_margin"]


def test_the_strengths_are_quantiles_of_the_fitted_model(result):
    strengths = result.strength_mean, result.strength_characteristic
    failing = [integrated(model_of(result), s, 2e6, stats.norm.cdf) for s in strengths]
    assert failing == pytest.approx([0.5, 0.05], abs=1e-5)


def test_there_is_no_runout_limit(result):
    assert {(test.code, test.cycles) for test in result.censored} == {("runout", 5e7)}
    assert result.excluded == ()


@pytest.mark.parametrize(
    ("sample", "code", "words"),
    [
        (Sample(STRESS[:9], CYCLES[:9]), "too_few_failures", "at least 10"),
        (Sample(STRESS, CYCLES), "limit_not_identified", "a straight line"),
        (Sample([200] * 5 + [100] * 5, CYCLES), "limit_not_identified", "two stress levels"),
        (Sample(STRESS, CYCLES[::-1]), "slope_not_positive", "does not fall"),
    ],
)
def test_refusals(sample, code, words):
    with pytest.raises(EvaluationError, match=words) as refusal:
        evaluate_sample(sample, OPTIONS)
    assert refusal.value.code == code
