"""The S-N curve that results, plots and tables share."""

import math
from dataclasses import dataclass

REFERENCE_CYCLES = 2e6
LOG_REFERENCE_CYCLES = math.log10(REFERENCE_CYCLES)


@dataclass(frozen=True)
class Curve:
    """log N = log a − m log S, with S the stress range in MPa and m the slope."""

    log_a: float
    slope: float

    def log_stress_at(self, cycles: float) -> float:
        return (self.log_a - math.log10(cycles)) / self.slope

    def stress_at(self, cycles: float) -> float:
        return math.pow(10, self.log_stress_at(cycles))

    def cycles_at(self, stress_range: float) -> float:
        return math.pow(10, self.log_a - self.slope * math.log10(stress_range))

    @property
    def strength(self) -> float:
        """The stress range at 2 million cycles."""
        return self.stress_at(REFERENCE_CYCLES)
