"""What a design curve holds for, and which tests are known to fall outside it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from evaluation.wording import listed

AS_WELDED, GROUND, HFMI = "none", "ground", "HFMI"


class Conditions(NamedTuple):
    """What is known of some specimens and their tests. None and empty tuples mean unknown.

    Attributes
    ----------
    materials : tuple of str
        The families of their metals, such as "steel" or "stainless steel".
    treatments : tuple of str
        What was done after welding, such as "ground" or "HFMI". "none" means as welded.
    corrosive : bool or None
        Whether they corroded before or in the tests.
    temperature : float or None
        During the tests, in °C.
    stress_concept : str or None
        Such as "nominal" or "hot-spot".

    Examples
    --------
    >>> from evaluation import design
    >>> design.Conditions(treatments=("HFMI",), corrosive=True).temperature is None
    True
    """

    materials: tuple[str, ...] = ()
    treatments: tuple[str, ...] = ()
    corrosive: bool | None = None
    temperature: float | None = None
    stress_concept: str | None = None


class Departure(NamedTuple):
    """One way in which tests fall outside a curve. `words` complete "3 tests were ..."."""

    code: str
    words: str


@dataclass(frozen=True)
class Validity:
    """The material, state of the weld, environment and stress concept that a curve holds for.

    Attributes
    ----------
    materials : tuple of str, default ("steel",)
        The families of metals.
    treatment : str or None, default None
        The treatment that the weld must have. None: the state that its detail describes.
    corrosive : bool, default False
        Whether the curve is for corroded parts, or for uncorroded ones.
    temperatures : tuple of float, default (-50, 100)
        The lowest and the highest, in °C. Above 100 °C, the IIW reduces the strength.
    stress_concepts : tuple of str, default ("nominal", "modified nominal")
        The stresses in which its categories are given.

    Examples
    --------
    Corroded, HFMI-treated tests say nothing about EN 1993-1-9, but fit the curve made for them:

    >>> from evaluation import design
    >>> tests = design.Conditions(treatments=("HFMI",), corrosive=True)
    >>> [found.words for found in design.curve_named("en:80").validity.departures(tests)]
    ['treated (HFMI)', 'corroded']
    >>> list(design.curve_named("hfmi-corrosion:125").validity.departures(tests))
    []
    """

    materials: tuple[str, ...] = ("steel",)
    treatment: str | None = None
    corrosive: bool = False
    temperatures: tuple[float, float] = (-50, 100)
    stress_concepts: tuple[str, ...] = ("nominal", "modified nominal")

    @property
    def words(self) -> str:
        """All of it as a phrase that completes "The curve holds for ..."."""
        low, high = (f"{limit:g}".replace("-", "−") for limit in self.temperatures)
        state = f"{self.treatment}-treated" if self.treatment else "in the detail’s own state"
        return (
            f"{listed(self.materials, 'or')}, {state}, "
            f"{'under corrosion' if self.corrosive else 'uncorroded'}, "
            f"at {low} to {high} °C, in {self.stress_concepts[0]} stress"
        )

    def departures(
        self, tests: Conditions, detail_states: Collection[str] = (AS_WELDED,)
    ) -> Iterator[Departure]:
        """Yield each way in which the tests are known to fall outside. Unknown values pass.

        `detail_states` are the states of the weld that the tests' detail describes.
        """
        if others := [name for name in tests.materials if name not in self.materials]:
            names = ("another metal" if name == "other" else name for name in others)
            yield Departure("material", f"of {listed(names)}")
        states = (self.treatment,) if self.treatment else detail_states
        applied = [name for name in tests.treatments if name != AS_WELDED]
        if others := [name for name in applied if name not in states]:
            yield Departure("treatment", f"treated ({listed(others)})")
        elif tests.treatments and not applied and AS_WELDED not in states:
            yield Departure("treatment", f"as welded (not {listed(states, 'or')})")
        if tests.corrosive is not None and tests.corrosive != self.corrosive:
            yield Departure("corrosion", "corroded" if tests.corrosive else "not corroded")
        low, high = self.temperatures
        if tests.temperature is not None and not low <= tests.temperature <= high:
            side = f"above {high:g}" if tests.temperature > high else f"below {low:g}"
            yield Departure("temperature", f"run {side} °C".replace("-", "−"))
        if tests.stress_concept and tests.stress_concept not in self.stress_concepts:
            yield Departure("stress_concept", f"given in {tests.stress_concept} stress")

    def as_dict(self) -> dict[str, Any]:
        """Return plain JSON values."""
        return {
            "materials": list(self.materials),
            "treatment": self.treatment,
            "corrosive": self.corrosive,
            "lowest_temperature": self.temperatures[0],
            "highest_temperature": self.temperatures[1],
            "stress_concepts": list(self.stress_concepts),
        }
