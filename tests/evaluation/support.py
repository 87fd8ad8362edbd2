"""Samples for the tests of the library."""

import csv

import numpy as np

from evaluation import Options, Sample, evaluate_sample
from fatigue_db.environment import read_fixture
from tests.support import ROOT

STARTER = {series["name"]: series for series in read_fixture("starter")["series"]}
COVER_PLATES = [f"Cover plate end {number}" for number in (1, 2, 3)]
# β₀, β₁, σ, μ_γ and σ_γ of a made-up curve with a median limit of 90 MPa.
BENT = (21.0, -1.8, 0.25, 4.5, 0.08)


def sample_of_series(*names):
    tests = [{**test, "series": name} for name in names for test in STARTER[name]["tests"]]
    return Sample(
        [test["stress_range"] for test in tests],
        {f"N{i}": [test.get(f"cycles_n{i}") for test in tests] for i in range(7)},
        failure_location=[test.get("failure_location") for test in tests],
        series=[test["series"] for test in tests],
    )


def evaluate_series(*names, **options):
    return evaluate_sample(sample_of_series(*names), Options(**options))


def bent_sample(each_level=15):
    beta_0, beta_1, sigma, mu, spread = BENT
    random = np.random.default_rng(1)
    stress = np.repeat([250.0, 170, 125, 105, 95, 88], each_level)
    excess = np.maximum(stress - random.lognormal(mu, spread, len(stress)), 1e-9)
    cycles = random.lognormal(beta_0 + beta_1 * np.log(excess), sigma)
    return Sample(stress, np.minimum(cycles, 5e7), cycles > 5e7, series=["bent"] * len(stress))


def codes(result):
    return [warning.code for warning in result.warnings]


def made_up_sources():
    with (ROOT / "examples" / "made_up_sources.csv").open() as file:
        source, series, stress, cycles = zip(*list(csv.reader(file))[1:], strict=True)
    return Sample(stress, cycles, series=series, sources=source)
