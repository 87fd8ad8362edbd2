"""The comparisons pass additions, and name each kind of loss."""

import pytest

from tests.releases import surface
from tests.releases.comparison import computed_losses, key_losses, stored_losses, surface_losses


def released(stress, cycles, slope=3, *, method="prediction"): ...


@pytest.mark.parametrize(
    ("later", "is_loss"),
    [
        (lambda stress, cycles, slope=3, more=1, *, method="prediction", most=2: 0, False),
        (lambda stress, cycles=(), slope=3, method="prediction": 0, False),
        (lambda cycles, stress, slope=3, *, method="prediction": 0, True),
        (lambda stress, lives, slope=3, *, method="prediction": 0, True),
        (lambda stress, cycles, slope=5, *, method="prediction": 0, True),
        (lambda stress, cycles, slope, *, method="prediction": 0, True),
        (lambda stress, cycles, slope=3, *, method="prediction", more: 0, True),
        (lambda stress, cycles, *, slope=3, method="prediction": 0, True),
        (lambda stress, /, cycles, slope=3, *, method="prediction": 0, True),
        (lambda stress, cycles, slope=3: 0, True),
    ],
)
def test_signatures(later, is_loss):
    assert any(surface_losses(surface.signature(released), surface.signature(later))) == is_loss


OLD = {"s": 0.25, "category": 71, "warnings": [{"code": "few", "message": "Too few."}]}
OTHER = {"code": "other", "message": "Something else."}


@pytest.mark.parametrize(
    ("changes", "stored", "computed", "keys"),
    [
        ({"more": 1}, False, False, False),
        ({"s": 0.25000001}, True, False, False),
        ({"s": 0.251}, True, True, False),
        ({"category": 80}, True, True, False),
        ({"warnings": [{"code": "few", "message": "Not enough."}]}, True, False, False),
        ({"warnings": [OTHER, *OLD["warnings"]]}, True, False, False),
        ({"warnings": [OTHER]}, True, True, False),
        ({"warnings": [{"code": "few"}]}, True, True, True),
        ({"warnings": []}, True, True, True),
    ],
)
def test_answers(changes, stored, computed, keys):
    found = [any(f(OLD, OLD | changes)) for f in (stored_losses, computed_losses, key_losses)]
    assert found == [stored, computed, keys]
