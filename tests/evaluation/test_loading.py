"""The library loads its modules on first use."""

import subprocess
import sys

import pytest

import evaluation
from tests.support import ROOT


def output_of(script):
    return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)


def test_the_commands_help_loads_no_numerics():
    script = "import sys; from fatigue_db.cli import main; main(['--help']); print(*sys.modules)"
    assert not {"numpy", "scipy"} & set(output_of(script).split())


def test_every_public_name_and_module_is_there_and_django_is_not():
    script = (
        "import sys, evaluation; print(evaluation.design.design_curve('en', 71).name);"
        "from evaluation import *; print(category_of(72.5), 'django' in sys.modules)"
    )
    assert output_of(script).split() == ["en:71", "71", "False"]


def test_a_misspelt_name_is_an_attribute_error():
    assert "evaluate" in dir(evaluation)
    with pytest.raises(AttributeError, match="no attribute 'evalute'"):
        _ = evaluation.evalute
