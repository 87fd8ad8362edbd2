"""`fatigue-db life`."""

import json

import pytest

from fatigue_db.cli import main
from tests.design.test_damage import NORMAL
from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "spectrum.csv"


@pytest.fixture
def life(capsys, tmp_path):
    def run_command(rows, flags):
        path = tmp_path / "spectrum.csv"
        path.write_text("\n".join(["stress_range,cycles", *(f"{s},{n}" for s, n in rows)]))
        return main(["life", str(path), *flags.split()]), *capsys.readouterr()

    return run_command


def test_the_example_shows_three_rules(capsys):
    assert main(["life", str(EXAMPLE), "--category", "71"]) == 0
    out = capsys.readouterr().out
    # By hand: 0.0163 + 0.0471 + 0.1207 + 0.2037 + 0.2414 on m 3, and 0.1568 on m 5.
    assert "Miner:        damage 0.786," in out
    assert "Corten-Dolan:" in out
    assert "Warkenthin:" in out


def test_the_json_holds_the_published_fullness(life):
    flags = "--category 100 --slope 4 --rule corten-dolan --largest-range 200 --json"
    status, out, err = life(zip(*NORMAL, strict=True), flags)
    answer = json.loads(out)
    assert (status, answer["rule"]) == (0, "corten-dolan")
    assert (answer["fullness"], answer["fullness_corrected"]) == pytest.approx(
        (0.354, 0.522), abs=1e-3
    )
    assert answer["life"] == pytest.approx(2e6 / (0.354 * 2) ** 4, rel=0.01)
    assert err.startswith("Read 9 blocks with 2500 cycles")


def test_no_damage(life):
    status, out, _ = life([(20, 1e9)], "--category 71 --rule miner")
    assert (status, out.count("no damage")) == (0, 1)


def test_the_curves_options(life):
    flags = "--curve hfmi --category 80 --yield-strength 355 --stress-ratio 0.1 --size-factor 0.9"
    answer = json.loads(life([(200, 10)], f"{flags} --gamma-mf 1.15 --json")[1])
    assert answer["life"] == pytest.approx(2e6 * (140 * 0.9 / 1.15 / 200) ** 5)


@pytest.mark.parametrize(
    ("rows", "flags", "cause"),
    [
        ([], "--category 71", "The spectrum is empty"),
        ([(100, -3)], "--category 71", "'-3' is negative"),
        ([(100, 3)], "--category 72", "--category: EN 1993-1-9 has no category '72'"),
        ([(100, 3)], "--category 71 --curve aashto", "no design curve 'aashto'"),
        ([(100, 3)], "--category 71 --rule haibach", "no rule 'haibach'"),
        ([(100, 3)], "--category 71 --gamma-mf 1,15", "with a decimal point"),
        ([(100, 3)], "--category 71 --slope 1_0", "not '1_0'"),
        ([(900, 3)], "--category 71", "under 10,000 cycles"),
    ],
)
def test_refusals_name_their_cause(life, rows, flags, cause):
    status, _, err = life(rows, flags)
    assert status == 1
    assert cause in err
