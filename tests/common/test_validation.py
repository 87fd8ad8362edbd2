"""Validation judges a row as the database does, without asking it."""

import math

import pytest
from django.db import IntegrityError, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from fatigue_db.common.validation import errors_of
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest

COUNTS = st.sampled_from([None, None, None, None, 0, 10, 20])
TESTS = st.fixed_dictionaries(
    {
        **dict.fromkeys(CYCLE_FIELDS.values(), COUNTS),
        "runout": st.booleans(),
        "stress_range": st.sampled_from([0, 100, 100, 100, math.inf]),
        "stress_ratio": st.sampled_from([None, -math.inf, -1, 0, 1, 2, math.inf]),
        "failure_location": st.sampled_from([None, None, "weld toe", "nowhere"]),
    }
)


@pytest.mark.django_db
@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(TESTS)
def test_validation_and_the_database_agree(values):
    test = FatigueTest(series_id=1, **values)
    try:
        with transaction.atomic():
            FatigueTest._base_manager.bulk_create([FatigueTest(series_id=1, **values)])
    except IntegrityError:
        assert errors_of(test)
    else:
        assert errors_of(test) == {}


def test_validation_needs_no_database():
    assert errors_of(FatigueTest(stress_range=100, cycles_n2=9, cycles_n6=8, runout=True)) == {
        "cycles_n6": ["The cycles at N2 exceed those at which the test was stopped."]
    }
