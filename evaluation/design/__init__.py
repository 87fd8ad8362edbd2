"""Design curves of the codes, life under a load spectrum, and low-cycle life of welds.

>>> from evaluation import design
>>> curve = design.design_curve("en", 71)
>>> life = design.life_under(design.Spectrum([142, 71], [1e5, 4e5]), curve)
>>> round(life.rules["miner"].damage, 3)
0.6
"""

from evaluation.design.checking import Failures, Standing, confirms, standing
from evaluation.design.damage import RULES, Life, RuleLife, life_under
from evaluation.design.design_curve import PARTIAL_FACTORS, DesignCurve
from evaluation.design.families import FAMILIES
from evaluation.design.hot_spot import HotSpot, Path, extrapolate
from evaluation.design.low_cycle import LowCycleLife, Material, Weld, life_curve, low_cycle_life
from evaluation.design.naming import curve_named, curve_of_result, design_curve
from evaluation.design.validity import Conditions, Validity
from evaluation.spectrum import Spectrum

__all__ = [
    "FAMILIES",
    "PARTIAL_FACTORS",
    "RULES",
    "Conditions",
    "DesignCurve",
    "Failures",
    "HotSpot",
    "Life",
    "LowCycleLife",
    "Material",
    "Path",
    "RuleLife",
    "Spectrum",
    "Standing",
    "Validity",
    "Weld",
    "confirms",
    "curve_named",
    "curve_of_result",
    "design_curve",
    "extrapolate",
    "life_curve",
    "life_under",
    "low_cycle_life",
    "standing",
]
