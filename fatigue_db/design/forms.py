"""Forms of the design pages. `evaluation.design` validates their values, as it does for REST."""

from collections.abc import Iterable
from typing import Any

from django import forms

from evaluation import EvaluationError, OptionError
from evaluation.design import FAMILIES, PARTIAL_FACTORS, DesignCurve, Material, Weld, design_curve
from evaluation.design.low_cycle import FAT_CLASSES, JOINTS, RESIDUAL_STRESS_FACTORS
from evaluation.design.naming import DEFAULT_FAMILY
from fatigue_db.design.curves import outcome_choices, parse_outcome_reference, stored_curve
from fatigue_db.exchange.forms import MAX_FILE_BYTES, file_field, pasted_content, text_field

# The curve choice for a stored evaluation, and also the name of the field that selects one.
STORED_EVALUATION = "evaluation"
TOO_LARGE = f"This page takes {MAX_FILE_BYTES // 10**6} MB."
FAMILY_CHOICES = [(name, family.title) for name, family in FAMILIES.items()]


def _number(
    label: str, help_text: str = "", placeholder: str = "", **kwargs: Any
) -> forms.CharField:
    """Return a text field for a number, which `evaluation.design` parses and validates."""
    widget = forms.TextInput({"inputmode": "decimal", "placeholder": placeholder})
    return forms.CharField(
        label=label, help_text=help_text, widget=widget, required=False, **kwargs
    )


def _choice(label: str, choices: Iterable[Any], help_text: str = "", **kwargs: Any) -> forms.Field:
    return forms.ChoiceField(label=label, help_text=help_text, choices=list(choices), **kwargs)


def _partial_factor_choices() -> list[tuple[str, str]]:
    cases: dict[float, list[str]] = {}
    for (method, consequence), factor in PARTIAL_FACTORS.items():
        cases.setdefault(factor, []).append(f"{method}, {consequence}")
    return [(f"{f:g}", f"{f:.2f}: {'; '.join(names)} consequence") for f, names in cases.items()]


def family_form_data() -> dict[str, Any]:
    """Return the data with which curve_fields.js shows only the chosen family's fields."""
    return {
        name: {
            "shape": family.shape,
            "categories": list(family.categories),
            "fields": [
                *("category", "size_factor"),
                *["slope"] * (family.any_slope or len(family.slopes) > 1),
                *["yield_strength"] * family.needs_yield_strength,
                *["highest_ratio"] * (family.highest_ratio is not None),
            ],
        }
        for name, family in FAMILIES.items()
    } | {
        STORED_EVALUATION: {
            "shape": "Its characteristic line, with no knee and no limit.",
            "categories": [],
            "fields": [STORED_EVALUATION],
        }
    }


class DesignForm(forms.Form):
    """A form that can show an EvaluationError."""

    def refuse(self, error: EvaluationError) -> None:
        """Add the error to the field that it names, or else to the form as a whole."""
        # The field is called highest_ratio because a file-reading setting uses stress_ratio.
        name = "highest_ratio" if error.code == "stress_ratio" else error.code
        is_field_error = isinstance(error, OptionError) and name in self.fields
        self.add_error(name if is_field_error else None, error.message)


class CurveForm(DesignForm):
    """The fields that choose a design curve."""

    curve = _choice("Curve", FAMILY_CHOICES, initial=DEFAULT_FAMILY)
    category = forms.CharField(label="Category", initial="71", required=False)
    slope = _number("Slope m", placeholder="the code’s")
    yield_strength = _number("Yield strength [MPa]", initial="355")
    size_factor = _number("Size factor", placeholder="1")

    def chosen_curve(self) -> DesignCurve:
        """Build the curve from the cleaned data; raise OptionError if a value is invalid."""
        data = self.cleaned_data
        needs_yield = FAMILIES[data["curve"]].needs_yield_strength
        return design_curve(
            data["curve"],
            data["category"],
            slope=data["slope"],
            size_factor=data["size_factor"],
            yield_strength=data["yield_strength"] if needs_yield else None,
        )


class LifeForm(CurveForm):
    """The spectrum, curve and options of the life page.

    Validation adds `content` (the pasted or uploaded bytes) and `chosen` (the DesignCurve) to
    `cleaned_data`.
    """

    text = text_field("Paste the spectrum", "stress_range\tcycles")
    file = file_field()
    largest_range = _number(
        "Largest stress range [MPa]",
        "Scales the spectrum, such as one of ratios.",
        "as given",
    )
    curve = _choice(
        "Curve",
        [*FAMILY_CHOICES, (STORED_EVALUATION, "A stored evaluation")],
        initial=DEFAULT_FAMILY,
    )
    evaluation = forms.CharField(label="Evaluation", widget=forms.Select, required=False)
    highest_ratio = _number("Highest stress ratio R", "Of the spectrum’s cycles.")
    gamma_mf = _choice(
        "Partial factor γ_Mf", _partial_factor_choices(), "It divides the whole curve."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        widget: Any = self.fields[STORED_EVALUATION].widget
        widget.choices = outcome_choices(self[STORED_EVALUATION].value() or "") or [
            ("", "None is stored")
        ]

    @property
    def option_fields(self) -> list[forms.BoundField]:
        names = "curve evaluation category slope yield_strength highest_ratio size_factor gamma_mf"
        return [self[name] for name in (*names.split(), "largest_range")]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        try:
            data["chosen"] = self.chosen_curve()
        except EvaluationError as error:
            self.refuse(error)
        data["content"] = pasted_content(data, "blocks", TOO_LARGE)
        return data

    def chosen_curve(self) -> DesignCurve:
        if self.cleaned_data["curve"] != STORED_EVALUATION:
            return super().chosen_curve()
        if ids := parse_outcome_reference(self.cleaned_data[STORED_EVALUATION]):
            return stored_curve(*ids)
        raise OptionError(STORED_EVALUATION, "Choose a stored evaluation.")


class LowCycleForm(DesignForm):
    """The stress and strain path, material and weld of the low-cycle page.

    Validation adds `content` (the pasted or uploaded bytes), `material` and `weld` to
    `cleaned_data`.
    """

    text = text_field(
        "Paste stress and strain along the plate",
        "distance\tstress_amplitude\tstrain_amplitude\tmean_stress",
    )
    file = file_field()
    thickness = _number("Plate thickness t [mm]", "Up to 40 mm.")
    modulus = _number("Young’s modulus E [MPa]", initial="210000")
    hardening_coefficient = _number("K′ [MPa]", "Of the cyclic curve ε = σ/E + (σ/K′)^(1/n′).")
    hardening_exponent = _number("n′", "Its exponent.")
    fat = _choice(
        "FAT",
        ((fat, f"{fat}, {'treated' if fat > 100 else 'as welded'}") for fat in FAT_CLASSES),
        "The class for hot-spot stress.",
        initial=100,
    )
    residual_stress = _choice(
        "Residual stress",
        ((name, f"{name}, K = {k:g}") for name, k in RESIDUAL_STRESS_FACTORS.items()),
        initial="high",
    )
    joint = _choice(
        "Joint", ((name, words) for name, (_, words) in JOINTS.items()), "Counts above 25 mm."
    )
    weld_factor = _number("α_w", "Scales the curve at one cycle.", initial="1")
    load = _choice("Load", [("uniaxial", "uniaxial, across the weld"), ("other", "any other")])

    @property
    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in ("text", "file")]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.errors:
            return data
        data["uniaxial"] = data["load"] == "uniaxial"
        for name, cls in (("weld", Weld), ("material", Material)):
            try:
                data[name] = cls(**{key: data[key] for key in cls.__dataclass_fields__})
            except EvaluationError as error:
                self.refuse(error)
        data["content"] = pasted_content(data, "points", TOO_LARGE)
        return data
