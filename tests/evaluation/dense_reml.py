"""Three-level REML from its definition, with n × n matrices, as a check that shares no code."""

import numpy as np
from scipy import optimize, stats

# Keeps the covariance invertible.
FLOOR = np.array([0, 0, 1e-10])


class DenseModel:
    def __init__(self, values, sources, series):
        self.values = np.array(values)
        same_source = np.equal.outer(sources, sources)
        same_series = same_source & np.equal.outer(series, series)
        self.parts = np.array([same_source, same_series, np.eye(len(values))], dtype=float)

    def _solved(self, variances):
        covariance = np.tensordot(variances, self.parts, 1)
        inverse = np.linalg.inv(covariance)
        weights = inverse.sum(axis=0)
        return covariance, weights, inverse - np.outer(weights, weights) / weights.sum()

    def deviance(self, variances):
        covariance, weights, projection = self._solved(variances)
        centred = self.values - self.values.mean()
        determinants = np.linalg.slogdet(covariance)[1] + np.log(weights.sum())
        return determinants + centred @ projection @ centred

    def best_variances(self):
        """Search on the standard deviations, without derivatives, from each level in turn."""
        searches = [
            optimize.minimize(
                lambda s: self.deviance(s**2 + FLOOR),
                start * self.values.std(),
                method="Nelder-Mead",
                options={"xatol": 1e-6, "fatol": 1e-9},
            )
            for start in np.array([[1, 0.05, 0.3], [0.05, 1, 0.3], [0.05, 0.05, 1]])
        ]
        return min(searches, key=lambda search: search.fun).x ** 2 + FLOOR

    def bound(self, variances):
        """Return μ, ν and the bound on log a."""
        _, weights, projection = self._solved(variances)
        of_mean = 1 / weights.sum()
        products = projection @ self.parts
        information = np.einsum("aij,bji->ab", products, products) / 2
        gradient = 1 + weights @ self.parts @ weights * of_mean**2
        total = sum(variances) + of_mean
        freedom = 2 * total**2 / (gradient @ np.linalg.pinv(information, 1e-12) @ gradient)
        mean = weights @ self.values * of_mean
        return mean, freedom, mean - stats.t.ppf(0.95, freedom) * np.sqrt(total)
