"""Maximum likelihood for a line with normal scatter, where some lives are censored.

A test's standardised residual is linear in θ = (1, log a, m) / s. In θ the log-likelihood is
concave (Olsen's parameters), so Newton's method with step halving finds its only maximum. The
failures enter through their sums of squares alone.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from evaluation.arrays import Floats
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.errors import EvaluationError, not_converged
from evaluation.least_squares import NEGLIGIBLE
from evaluation.observations import Observations

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
MAX_STEPS = 100
# Converged when twice the gain in log-likelihood from one more step is below this.
CONVERGED = 1e-12
# A relative loss in log-likelihood this small is floating-point error, so the step is accepted.
ROUNDING = 1e-13


class CensoredLine:
    """A straight S-N line fitted by maximum likelihood to failures and censored tests.

    The fit gives `slope`, `log_a`, `s`, and the `log_likelihood` of log N. Pass None as the slope
    to fit it. For good conditioning, θ describes the departure from the failures' least-squares
    line, in units of the scatter about that line.
    """

    def __init__(self, tests: Observations, slope: float | None) -> None:
        failures = tests.failures
        self._n = n = failures.n
        self._size = size = 3 if slope is None else 2
        self._centre = (failures.mean_log_stress, failures.mean_log_cycles)
        self._start_slope = (
            failures.required_free_slope("Use a fixed slope.") if slope is None else slope
        )
        self._spread = math.sqrt(failures.sxx / n) if slope is None else math.inf
        x = np.log10(tests.censored_stress) - self._centre[0]
        residuals = np.log10(tests.censored_cycles) - self._centre[1] + self._start_slope * x
        above = np.maximum(residuals, 0)
        squares = failures.sum_of_squares(self._start_slope)
        self._unit = unit = math.sqrt((squares + above @ above) / n)
        if unit < NEGLIGIBLE:
            raise EvaluationError(
                "no_scatter",
                "The failures lie exactly on one line, so the likelihood has no maximum. Check "
                "whether they are points of a curve and not tests.",
            )
        self._rows = np.array([residuals / unit, np.full(len(x), -1.0), x / self._spread][:size])
        self._squares = np.array([squares / unit**2, n, n][:size])

        self._theta, self._max_log_likelihood, self._information = self._maximise(
            np.array([1.0, 0, 0][:size])
        )
        precision, shift, *tilt = self._theta.tolist()
        self.s: float = unit / precision
        s = self.s
        self.slope: float = self._start_slope + (s * tilt[0] / self._spread if tilt else 0)
        self.log_a: float = self._centre[1] + s * shift + self.slope * self._centre[0]
        self.log_likelihood = self._max_log_likelihood - n * (math.log(unit) + LOG_ROOT_2PI)

    def log_strength(self, z: float) -> float:
        """Return log S at 2 million cycles on the line z standard deviations below the mean."""
        return (self.log_a - z * self.s - LOG_REFERENCE_CYCLES) / self.slope

    @property
    def free_parameters(self) -> int:
        """The number of the line's fitted parameters: 1 with a fixed slope, else 2."""
        return self._size - 1

    def covariance(self, log_stress: float) -> Floats:
        """Return the covariance matrix of the mean log N at this log S and of s.

        It is the inverse of the observed information, carried over from θ by the derivatives.
        """
        along = -self._residual_row(log_stress)[1:]
        by_precision = -self.s / self._theta[0]
        derivatives = np.zeros((2, self._size))
        derivatives[0] = by_precision * (along @ self._theta[1:]), *(self.s * along)
        derivatives[1, 0] = by_precision
        return derivatives @ np.linalg.solve(self._information, derivatives.T)

    def lower_bound(self, z: float, root: float) -> float:
        """Return the lower profile-likelihood bound on `log_strength(z)`.

        At the bound, twice the drop in the profile log-likelihood equals root². A fitted slope must
        differ from zero by more than that drop, or there may be no bound.
        """
        inside, outside = self.log_strength(z), -math.inf
        theta, row = self._theta, self._residual_row(inside)
        error = math.sqrt(row @ np.linalg.solve(self._information, row)) * self.s / self.slope
        trial = inside - root * error
        for _ in range(MAX_STEPS):
            row = self._residual_row(trial)
            theta, value, _ = self._maximise(self._constrained_start(theta, row, -z), row)
            reached = math.sqrt(max(2 * (self._max_log_likelihood - value), 0))
            if abs(reached - root) < 1e-8 or inside - outside < 1e-12 * (1 + abs(inside)):
                return trial
            inside, outside = (trial, outside) if reached < root else (inside, trial)
            # By the envelope theorem, the profile's derivative needs no further fit.
            tilt = theta[2] / self._spread if self._size == 3 else 0
            derivative = self._derivatives(theta)[1][1] * (
                theta[0] * self._start_slope / self._unit + tilt
            )
            trial += (reached - root) * reached / float(derivative) if derivative > 0 else math.inf
            if not outside < trial < inside:
                error *= 2
                trial = (inside + outside) / 2 if math.isfinite(outside) else inside - error
        raise not_converged()

    def _residual_row(self, log_stress: float) -> Floats:
        """Return the row for which row · θ is the standardised residual at (S, 2e6 cycles)."""
        x = log_stress - self._centre[0]
        residual = LOG_REFERENCE_CYCLES - self._centre[1] + self._start_slope * x
        return np.array([residual / self._unit, -1, x / self._spread][: self._size])

    def _constrained_start(self, theta: Floats, row: Floats, value: float) -> Floats:
        """Return a starting point near θ that satisfies row · θ = value."""
        direction = np.linalg.solve(self._information, row)
        start: Floats = theta + direction * (value - row @ theta) / (row @ direction)
        if not start[0] > 0:
            start = theta.copy()
            start[1] += row @ theta - value
        return start

    def _derivatives(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """Return the log-likelihood less a constant, its gradient, and its negative Hessian."""
        precision, rows = float(theta[0]), self._rows
        u = theta @ rows
        log_survival = log_ndtr(-u)
        hazard = np.exp(-0.5 * u * u - LOG_ROOT_2PI - log_survival)
        pull = self._squares * theta
        value = self._n * math.log(precision) - 0.5 * (pull @ theta) + log_survival.sum()
        gradient = -(pull + rows @ hazard)
        gradient[0] += self._n / precision
        information = (rows * (hazard * (hazard - u))) @ rows.T
        information.flat[:: self._size + 1] += self._squares
        information[0, 0] += self._n / precision**2
        return float(value), gradient, information

    def _maximise(
        self, theta: Floats, constraint: Floats | None = None
    ) -> tuple[Floats, float, Floats]:
        """Return θ at the maximum, and the log-likelihood and information matrix there.

        The log-likelihood lacks a constant. With `constraint`, every step keeps constraint · θ
        unchanged.
        """
        with np.errstate(all="ignore"):
            value, gradient, information = self._derivatives(theta)
            for _ in range(MAX_STEPS):
                step = _newton_step(gradient, information, constraint)
                gain = step @ information @ step
                if 0 <= gain < CONVERGED:
                    return theta, value, information
                for _ in range(MAX_STEPS):
                    trial = theta + step
                    if trial[0] > 0:
                        at_trial = self._derivatives(trial)
                        if at_trial[0] >= value - ROUNDING * (self._n + abs(value)):
                            break
                    step = step / 2
                else:
                    break
                theta, (value, gradient, information) = trial, at_trial
        raise not_converged()


def _newton_step(gradient: Floats, information: Floats, constraint: Floats | None) -> Floats:
    try:
        inverse = np.linalg.inv(information)
    except np.linalg.LinAlgError:
        raise not_converged() from None
    step: Floats = inverse @ gradient
    if constraint is not None:
        direction = inverse @ constraint
        step -= direction * (constraint @ step) / (constraint @ direction)
    return step


# Earlier releases used this name.
MOST_STEPS = MAX_STEPS
