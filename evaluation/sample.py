"""Fatigue tests as validated arrays."""

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Flags, Floats, Integers, Labels
from evaluation.errors import EvaluationError
from evaluation.spectrum import Spectrum
from evaluation.wording import listed

# The events at which a test's cycles may be recorded. N0 to N5 are failure criteria.
CRITERIA = {
    "N0": "criterion not documented",
    "N1": "15 % strain change at the crack site",
    "N2": "crack detected",
    "N3": "through-thickness crack",
    "N4": "stiffness lost or rupture",
    "N5": "another criterion, named in the remarks",
    "N6": "stopped as a run-out",
}
STOPPED = "N6"
FAILURE_CRITERIA = tuple(name for name in CRITERIA if name != STOPPED)
PREFERRED_CRITERIA = ("N4", "N3", "N2", "N1", "N5", "N0")
# In the order in which a specimen reaches them. N0 and N5 have no known place.
SUCCESSIVE_CRITERIA = ("N1", "N2", "N3", "N4")
LIFE_ORDER = (STOPPED, *PREFERRED_CRITERIA)

# What makes tests unlike each other, in the words of the warning about pooling them.
TRAITS = {
    "detail": "different details",
    "stress_concept": "different stress concepts",
    "material_family": "different material families",
    "treatment": "different post-weld treatments",
    "stress_kind": "direct with shear stress",
    "amplitude": "variable with constant amplitude",
    "corrosion": "corroded with uncorroded specimens",
    "temperature": "unlike temperatures",
    "loading": "different kinds of loading",
    "stress_ratio": "unlike stress ratios",
}
CORRODED = "corroded"
AMPLITUDE_LABELS = {True: "constant", False: "variable", None: None}
# Joins the several materials or treatments of one series.
LABEL_SEPARATOR = " with "

Texts = Sequence[str | None]


@dataclass(frozen=True)
class Lives:
    """The one cycle count that stands for each test, and the criterion that it belongs to.

    `runout` is true for a test that counts as a run-out for the chosen criterion.
    """

    cycles: Floats
    criterion: Labels
    runout: Flags


class Sample:
    """The fatigue tests to evaluate, as validated arrays.

    Every array has one entry for each test. Among labels, None, NaN and "" mean unknown. Each
    parameter becomes an attribute of the same name; `cycles` is then always a dict by criterion.

    Parameters
    ----------
    stress_range : array_like
        The stress range (not the amplitude), in MPa.
    cycles : array_like or mapping of str to array_like
        The number of cycles: one array, taken as criterion N0, or an array for each key of
        `CRITERIA` in use, such as `{"N2": ..., "N4": ...}`, with NaN or None where a test has no
        such count.
    runout : array_like of bool, optional
        True for a test that was stopped without failure. By default, only tests with cycles for N6
        are run-outs.
    retested : array_like of bool, optional
        True for a test on a specimen that was a run-out before. Default all False.
    failure_location : sequence of str, optional
        Where the specimen failed, such as "weld toe".
    specimen, series : sequence of str, optional
        Names that label the tests in a result.
    ids : sequence of int, optional
        Numbers that identify the tests in a result, such as database keys.
    traits : mapping of str to sequence of str, optional
        Labels for keys of `evaluation.sample.TRAITS`, such as "detail". Pooling tests whose labels
        differ gives a warning. Those of "temperature" are numbers in °C, as text, and differ if
        they span more than 30 K. `stress_ratio_labels` gives those of "stress_ratio".
    series_ids : sequence of hashable, optional
        Distinguishes series that share a name. By default, the name identifies a series.
    spectra : sequence of Spectrum or None, optional
        The load spectrum of each variable-amplitude test. Such a test is evaluated at its
        equivalent range, and its `stress_range` is the largest range of its spectrum.
    sources : sequence of str, optional
        The paper or report that each test comes from, for the method "between-sources".
    source_ids : sequence of hashable, optional
        Distinguishes sources that share a name. By default, the name identifies a source.

    Raises
    ------
    EvaluationError
        With the code "invalid_tests": if a stress range or cycle count is not a positive number, a
        test has no cycles, the lengths differ, a key is unknown, or a flag is not True or False or
        contradicts N6.

    Examples
    --------
    The first specimen cracked (N2) and later broke (N4). The second was stopped (N6):

    >>> from evaluation import Sample
    >>> sample = Sample([200, 80], {"N2": [9e4, None], "N4": [1e5, None], "N6": [None, 5e6]})
    >>> sample.runout.tolist()
    [False, True]
    >>> sample.lives().cycles.tolist(), sample.lives("N2").cycles.tolist()
    ([100000.0, 5000000.0], [90000.0, 5000000.0])
    """

    def __init__(
        self,
        stress_range: ArrayLike,
        cycles: ArrayLike | Mapping[str, ArrayLike],
        runout: ArrayLike | None = None,
        *,
        retested: ArrayLike | None = None,
        failure_location: Texts | None = None,
        specimen: Texts | None = None,
        series: Texts | None = None,
        ids: Sequence[int] | None = None,
        traits: Mapping[str, Texts] | None = None,
        series_ids: Sequence[Hashable] | None = None,
        spectra: Sequence[Spectrum | None] | None = None,
        sources: Texts | None = None,
        source_ids: Sequence[Hashable] | None = None,
    ) -> None:
        self.stress_range = _positive_array(stress_range, "stress range")
        self.cycles = self._cycles_by_criterion(cycles)
        self.runout = self._runouts(runout)
        self.retested = self._flags(retested, "retested")
        self.failure_location = self._labels(failure_location, "failure_location")
        self.specimen = self._labels(specimen, "specimen")
        self.series = self._labels(series, "series")
        self.series_ids = (
            self.series if series_ids is None else self._labels(series_ids, "series_ids")
        )
        self.sources = self._labels(sources, "sources")
        self.source_ids = (
            self.sources if source_ids is None else self._labels(source_ids, "source_ids")
        )
        self.ids = self._labels(ids, "ids")
        self.spectra = self._labels(spectra, "spectra") if spectra and any(spectra) else None
        _require_known(traits or {}, TRAITS, "trait")
        self.traits = {name: self._labels(labels, name) for name, labels in (traits or {}).items()}

    def __len__(self) -> int:
        return len(self.stress_range)

    def part(self, rows: Integers) -> Self:
        """Return a sample of the tests at these positions, counted from 0."""
        part = copy.copy(self)
        for name, values in vars(self).items():
            if isinstance(values, dict):
                setattr(part, name, {key: column[rows] for key, column in values.items()})
            elif values is not None:
                setattr(part, name, values[rows])
        if part.spectra is not None and not any(part.spectra):
            part.spectra = None
        return part

    def at_equivalent_range(self, slope: float) -> Self:
        """Return the sample with each spectrum replaced by its equivalent stress range in MPa.

        The equivalent range does the same damage on a line of this slope, by Miner's rule.
        """
        if self.spectra is None:
            return self
        spectra = self.spectra.tolist()
        fullness = {
            spectrum: 1.0 if spectrum is None else spectrum.fullness(slope)
            for spectrum in set(spectra)
        }
        converted = copy.copy(self)
        converted.stress_range = self.stress_range * [fullness[spectrum] for spectrum in spectra]
        converted.spectra = None
        return converted

    def cracked_runouts(self) -> Flags:
        """Return a mask of the run-outs that reached a failure criterion before being stopped."""
        cracked = np.zeros(len(self), dtype=bool)
        for name in FAILURE_CRITERIA:
            cracked |= self._reached_before_stop(name)
        return cracked

    def may_have_passed(self, criterion: str) -> Flags:
        """Return a mask of the run-outs that may have passed this criterion unrecorded.

        They reached another criterion, which is not known to precede this one.
        """
        order = SUCCESSIVE_CRITERIA
        earlier = order[: order.index(criterion)] if criterion in order else ()
        passed = np.zeros(len(self), dtype=bool)
        for name in set(FAILURE_CRITERIA) - {criterion, *earlier}:
            passed |= self._reached_before_stop(name)
        return passed

    def lives(self, criterion: str | None = None) -> Lives:
        """Return each test's cycles for the criterion, or else for the first that it has.

        The order of preference is N4, N3, N2, N1, N5, N0. A run-out gives the cycles at which it
        was stopped, unless it had reached the chosen criterion by then.
        """
        cycles = np.full(len(self), np.nan)
        names = np.full(len(self), None, dtype=object)

        def fill(name: str, where: Flags) -> None:
            if name in self.cycles:
                take = where & np.isnan(cycles) & ~np.isnan(self.cycles[name])
                cycles[take] = self.cycles[name][take]
                names[take] = name

        # A specimen that cracked and was stopped later did fail by the earlier criterion.
        runout = self.runout & ~self._reached_before_stop(criterion)
        fill(STOPPED, runout)
        every_test = np.ones(len(self), dtype=bool)
        for name in (criterion, *PREFERRED_CRITERIA) if criterion else PREFERRED_CRITERIA:
            fill(name, every_test)
        names[runout] = STOPPED
        return Lives(cycles, names, runout)

    def _reached_before_stop(self, criterion: str | None) -> Flags:
        if criterion in self.cycles and STOPPED in self.cycles:
            return self.cycles[criterion] <= self.cycles[STOPPED]
        return np.zeros(len(self), dtype=bool)

    def _cycles_by_criterion(
        self, cycles: ArrayLike | Mapping[str, ArrayLike]
    ) -> dict[str, Floats]:
        by_criterion = cycles if isinstance(cycles, Mapping) else {"N0": cycles}
        _require_known(by_criterion, CRITERIA, "criterion")
        arrays = {
            name: _positive_array(counts, "cycles", allow_nan=True)
            for name, counts in by_criterion.items()
        }
        missing = np.ones(len(self), dtype=bool)
        for counts in arrays.values():
            self._require_one_per_test(counts, "cycles")
            missing &= np.isnan(counts)
        if missing.any():
            raise _invalid_tests(f"Test {missing.argmax() + 1} has no cycles.")
        return arrays

    def _runouts(self, runout: ArrayLike | None) -> Flags:
        flags = self._flags(runout, "runout")
        if STOPPED not in self.cycles:
            return flags
        stopped = ~np.isnan(self.cycles[STOPPED])
        if runout is not None and (contradicted := stopped & ~flags).any():
            raise _invalid_tests(
                f"Test {contradicted.argmax() + 1} has cycles for N6 (stopped as a run-out), "
                "but is marked as a failure."
            )
        return flags | stopped

    def _flags(self, values: ArrayLike | None, name: str) -> Flags:
        if values is None:
            return np.zeros(len(self), dtype=bool)
        if isinstance(values, np.ndarray) and values.dtype == bool:
            self._require_one_per_test(values, name)
            return values.copy()
        array = np.asarray(values, dtype=object)
        self._require_one_per_test(array, name)
        # Casting would turn the text "no", and NaN, into True.
        is_true = np.equal(array, 1)
        if (unclear := ~(is_true | np.equal(array, 0))).any():
            position = unclear.argmax()
            raise _invalid_tests(
                f"{name} must be True or False, but is {array[position]!r} for test {position + 1}."
            )
        return np.asarray(is_true, dtype=bool)

    def _labels(self, values: Sequence[object] | None, name: str) -> Labels:
        if values is None:
            return np.full(len(self), None, dtype=object)
        array = np.array(values, dtype=object)
        self._require_one_per_test(array, name)
        # NaN is how data frames say "unknown".
        array[np.not_equal(array, array) | (array == "")] = None
        return array

    def _require_one_per_test(self, array: Floats | Labels, name: str) -> None:
        if array.shape != (len(self),):
            raise _invalid_tests(
                f"There are {len(self)} stress ranges, but {array.size} values for {name}: "
                "give a list with one for each test."
            )


def joined_label(values: Iterable[str]) -> str | None:
    """Return one label for a series' several materials or treatments, or None without any."""
    return LABEL_SEPARATOR.join(sorted(set(values))) or None


def label_parts(label: str | None) -> tuple[str, ...]:
    """Return the values that `joined_label` has joined."""
    return tuple(label.split(LABEL_SEPARATOR)) if label else ()


def condition_labels(
    corrosive: bool | None, temperature: float | None, loading: str | None
) -> dict[str, str | None]:
    """Return the labels of the traits that say how a series was tested. None means unknown."""
    return {
        "corrosion": {True: CORRODED, False: "uncorroded", None: None}[corrosive],
        "temperature": None if temperature is None else f"{temperature:g}",
        "loading": loading,
    }


def trait_columns(labels: Sequence[Mapping[str, str | None]]) -> dict[str, Texts]:
    """Return the `traits` of a Sample from each test's labels, without those that none has."""
    # The tests of a series share one mapping, and there may be half a million of them.
    distinct = {id(own): own for own in labels}.values()
    known = {name for own in distinct for name, label in own.items() if label}
    return {name: [own.get(name) for own in labels] for name in TRAITS if name in known}


def stress_ratio_labels(ratios: Sequence[float | str | None]) -> list[str | None]:
    """Return the label of each stress ratio R for the trait "stress_ratio". None means unknown.

    An infinite R, of either sign, is a cycle from zero into compression, and counts as R < 0.
    """
    values = np.array(ratios, dtype=float)
    labels = np.array([None, "R < 0", "0 ≤ R < 1", "R > 1"], dtype=object)
    kind = np.select([(values < 0) | np.isinf(values), values < 1, values >= 1], [1, 2, 3])
    return list(labels[kind])


def _positive_array(values: ArrayLike, name: str, allow_nan: bool = False) -> Floats:
    """Return a flat array of positive numbers, or raise. With `allow_nan`, NaN is allowed too."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise _invalid_tests(f"The {name} must be given as numbers: {error}.") from None
    if array.ndim != 1:
        raise _invalid_tests(f"The {name} must be a flat list with one number for each test.")
    valid = (np.isfinite(array) & (array > 0)) | (np.isnan(array) & allow_nan)
    if not valid.all():
        position = valid.argmin()
        actual = "missing" if np.isnan(array[position]) else f"{array[position]:g}"
        raise _invalid_tests(
            f"The {name} of test {position + 1} must be a positive number, but is {actual}."
        )
    return array


def _require_known(values: Mapping[str, object], known: Mapping[str, str], kind: str) -> None:
    if unknown := [name for name in values if name not in known]:
        raise _invalid_tests(f"Unknown {kind} {unknown[0]!r}: choose {listed(known, 'or')}.")


def _invalid_tests(message: str) -> EvaluationError:
    return EvaluationError("invalid_tests", message)
