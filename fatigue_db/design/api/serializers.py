"""Request and response serializers of the design routes.

Most value ranges are validated by `evaluation.design`, so REST and the pages give the same errors.
"""

import math
from collections.abc import Iterable
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import Serializer

from evaluation import METHODS
from evaluation.design import RULES
from evaluation.design.damage import DEFAULT_RULE
from evaluation.design.low_cycle import JOINTS, RESIDUAL_STRESS_FACTORS
from evaluation.methods.base import ADJUSTED, BOUNDS
from evaluation.wording import listed
from fatigue_db.catalogue.clauses import choice_properties, known_choices
from fatigue_db.catalogue.models import Detail
from fatigue_db.common.fields import MAX_QUANTITY
from fatigue_db.common.rest import RefusalSerializer, StrictSerializer
from fatigue_db.records.choices import MaterialFamily, StressConcept, Treatment

OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}
CURVE_NAME_HELP = "Such as `en:71`, `en:90:m5`, `hfmi:80:fy355` or `dnv-air:D:ks0.9`."


# A finite number. Unlike FloatField, it rejects true and false.
class Number(serializers.FloatField):
    def __init__(self, help_text: str, **kwargs: Any) -> None:
        super().__init__(help_text=help_text, **kwargs)

    def to_internal_value(self, data: Any) -> float:
        value = super().to_internal_value(data)
        if isinstance(data, bool) or not math.isfinite(value):
            self.fail("invalid")
        return value


# A stress ratio: a number, or "inf" or "-inf", which JSON cannot write as numbers.
@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string", "enum": ["inf", "-inf"]}]})
class Ratio(Number):
    def to_internal_value(self, data: Any) -> float:
        return float(data) if data in ("inf", "-inf") else super().to_internal_value(data)


def optional_id_field(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=1, max_value=2**63 - 1, required=False, help_text=help_text
    )


class SpectrumBlockSerializer(StrictSerializer):
    stress_range = Number("In MPa.")
    cycles = Number("How many cycles have this range.")


class SpectrumLifeSerializer(StrictSerializer):
    spectrum = SpectrumBlockSerializer(many=True)
    curve = serializers.CharField(required=False, help_text=CURVE_NAME_HELP)
    evaluation = optional_id_field(
        "A stored evaluation, whose characteristic line replaces `curve`."
    )
    series = optional_id_field("With an evaluation in mode `each`: whose line.")
    gamma_mf = Number("The partial factor γ_Mf, which divides the whole curve.", default=1)
    stress_ratio = Ratio("The spectrum's highest R. HFMI curves need it.", required=False)
    largest_range = Number("Scales the spectrum to this largest range, in MPa.", required=False)
    rule = serializers.ChoiceField(
        list(RULES), default=DEFAULT_RULE, help_text="Whose figures stand at the answer's top."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("curve" in attrs) == ("evaluation" in attrs):
            raise serializers.ValidationError("Give either curve, such as en:71, or evaluation.")
        if "series" in attrs and "evaluation" not in attrs:
            raise serializers.ValidationError({"series": "It goes with evaluation."})
        return attrs


class PathPointSerializer(StrictSerializer):
    distance = Number("From the weld toe, in mm.")
    stress_amplitude = Number("σa in MPa.")
    strain_amplitude = Number("εa as a ratio, elastic and plastic together.")
    mean_stress = Number("σm in MPa: for every point, or for none.", required=False)


class LowCycleSerializer(StrictSerializer):
    points = PathPointSerializer(many=True, help_text="Seven or more, from 0.5 t to 1.5 t.")
    thickness = Number("t in mm, up to 40.")
    modulus = Number("E in MPa.")
    hardening_coefficient = Number("K′ in MPa.")
    hardening_exponent = Number("n′.")
    fat = Number("90 or 100; 112 or 125 for a treated weld.")
    residual_stress = serializers.ChoiceField(list(RESIDUAL_STRESS_FACTORS), default="high")
    joint = serializers.ChoiceField(list(JOINTS), default="fillet", help_text="Counts above 25 mm.")
    weld_factor = Number("α_w, which scales the curve at one cycle.", default=1)
    uniaxial = serializers.BooleanField(default=True, help_text="The load is across the weld.")

    def validate_points(self, points: list[dict[str, float]]) -> list[dict[str, float]]:
        if len({"mean_stress" in point for point in points}) > 1:
            raise serializers.ValidationError("Give mean_stress for every point, or for none.")
        return points


class OwnTestSerializer(StrictSerializer):
    stress_range = Number("In MPa.", min_value=1e-9)
    cycles = Number("At failure, or at the stop of a run-out.", min_value=1e-9)
    runout = serializers.BooleanField(default=False)
    stress_ratio = Ratio("R.", required=False, allow_null=True)
    used = serializers.BooleanField(
        required=False,
        help_text="Whether Δσc rests on it. By default every failure, and the run-outs if `method` "
        "censors them.",
    )
    series = serializers.IntegerField(
        min_value=0, required=False, help_text="Its series' place in the list `series`, from 0."
    )


class KnownConditionsSerializer(StrictSerializer):
    detail = serializers.CharField(
        required=False, allow_null=True, help_text="A detail whose curves are the tests' own."
    )
    treatment = serializers.ListField(
        child=serializers.ChoiceField(Treatment.choices),
        required=False,
        help_text="What was done after welding, if known; `none` is as welded.",
    )
    corrosive = serializers.BooleanField(
        help_text="Whether they corroded before or in the tests, if known.", **OPTIONAL
    )
    temperature = Number("During the tests, in °C, if known.", min_value=-273.15, **OPTIONAL)
    stress_concept = serializers.ChoiceField(
        StressConcept.choices, help_text="Of the stress ranges, if known.", **OPTIONAL
    )


class OwnSeriesSerializer(KnownConditionsSerializer):
    families = serializers.ListField(
        child=serializers.ChoiceField(MaterialFamily.choices),
        required=False,
        help_text="The specimens' metals, if known.",
    )
    constant_amplitude = serializers.BooleanField(help_text="Of the load, if known.", **OPTIONAL)
    properties = serializers.DictField(
        child=Number("In its unit.", min_value=-MAX_QUANTITY, max_value=MAX_QUANTITY),
        required=False,
        help_text="The dimensions that decide its category, by their keys in the catalogue.",
    )
    choices = serializers.DictField(
        child=serializers.CharField(max_length=60),
        required=False,
        help_text="The choices that decide its category, such as `thread`, by their keys.",
    )

    def validate_choices(self, choices: dict[str, str]) -> dict[str, str]:
        known = known_choices(choices)
        if errors := {
            key: [f"Choose {listed(definition.choices, 'or')}."]
            for key, definition in choice_properties().items()
            if key in choices and key not in known
        }:
            raise serializers.ValidationError(errors)
        return known


def _require_details(codes: Iterable[str | None]) -> None:
    unknown = set(filter(None, codes))
    if unknown := unknown and unknown - set(Detail.objects.values_list("code", flat=True)):
        raise serializers.ValidationError(f"There is no detail {listed(sorted(unknown))}.")


class OwnTestsSerializer(KnownConditionsSerializer):
    tests = OwnTestSerializer(many=True)
    strength_characteristic = Number(
        "An evaluated Δσc, to hold against each curve.", required=False, allow_null=True
    )
    slope = Number("The slope of that evaluation.", required=False, allow_null=True)
    survival = Number("Its survival probability; 0.95 by default.", required=False, allow_null=True)
    confidence = Number("Its confidence level, if it has one.", required=False, allow_null=True)

    method = serializers.ChoiceField(list(METHODS), help_text="Its method.", **OPTIONAL)
    bound = serializers.ChoiceField(
        BOUNDS, help_text="Its bound, for `likelihood`; `adjusted` by default.", **OPTIONAL
    )
    family = serializers.ChoiceField(
        MaterialFamily.choices, help_text="The specimens' metal, if known.", **OPTIONAL
    )
    series = OwnSeriesSerializer(
        many=True,
        required=False,
        help_text="For tests of unlike series: what is known of each. It replaces `detail`, "
        "`family` and the other conditions.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        takes_bound = bool(attrs.get("method")) and METHODS[attrs["method"]].takes("bound")
        if attrs.get("bound") and not takes_bound:
            raise serializers.ValidationError({"bound": "It goes with the method likelihood."})
        conditions = ("family", "treatment", "corrosive", "temperature", "stress_concept")
        if not attrs["tests"] and any(attrs.get(name) not in (None, []) for name in conditions):
            raise serializers.ValidationError(
                {"tests": "Give the tests that these conditions describe."}
            )
        series = attrs.get("series", [])
        if series and any(attrs.get(name) not in (None, []) for name in ("detail", *conditions)):
            raise serializers.ValidationError(
                {"series": "With this list, give the detail and the conditions in it."}
            )
        places = range(len(series)) if series else [None]
        if any(test.get("series") not in places for test in attrs["tests"]):
            raise serializers.ValidationError(
                {"series": "Give both this list and each test's place in it, or neither."}
            )
        return attrs | {"bound": attrs.get("bound") or ADJUSTED} if takes_bound else attrs

    def validate_detail(self, code: str | None) -> str | None:
        _require_details([code])
        return code

    def validate_series(self, series: list[dict[str, Any]]) -> list[dict[str, Any]]:
        _require_details(entry.get("detail") for entry in series)
        return series


class StandingQuerySerializer(serializers.Serializer):
    evaluation = optional_id_field("A stored evaluation, whose tests and Δσc are judged.")
    series = optional_id_field(
        "With an evaluation in mode `each`: whose result. Alone: this series' tests."
    )


# The rest of this module only describes the responses, for the OpenAPI schema.


def number(help_text: str, null: bool = False) -> serializers.FloatField:
    return serializers.FloatField(help_text=help_text, allow_null=null)


def text(help_text: str = "", null: bool = False) -> serializers.CharField:
    return serializers.CharField(help_text=help_text or None, allow_blank=True, allow_null=null)


def text_list_field() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


class DesignRefusalSerializer(RefusalSerializer):
    code = serializers.CharField(
        required=False, help_text="The cause, or the faulty key, for programs."
    )


class DesignWarningSerializer(Serializer):
    code = text()
    message = text()


class CurvePartSerializer(Serializer):
    from_cycles = number("Where this straight part starts.")
    from_stress_range = number("The stress range there, in MPa.")
    slope = number("m; null for a level part.", null=True)
    log_a = number("Of log N = log a − m log S; null for a level part.", null=True)


class ValiditySerializer(Serializer):
    materials = text_list_field()
    treatment = text("The one that the weld needs; null for as its detail describes it.", null=True)
    corrosive = serializers.BooleanField(help_text="For corroded parts, or for uncorroded ones.")
    lowest_temperature = number("In °C.")
    highest_temperature = number("In °C.")
    stress_concepts = text_list_field()


class DesignCurveSerializer(Serializer):
    name = text("Gives the same curve again as `curve`.")
    title = text()
    strength = number("The stress range at 2 million cycles, with the size factor.")
    slope = number("Its first slope.")
    limit = number("The constant-amplitude limit.", null=True)
    cut_off = number("Smaller ranges do no damage in any spectrum.", null=True)
    stress_kind = text("direct or shear; null for either.", null=True)
    highest_stress_ratio = number("The curve holds up to this R.", null=True)
    validity = ValiditySerializer(allow_null=True, help_text="What it holds for; null for `line`.")
    constant_amplitude = CurvePartSerializer(many=True)
    variable_amplitude = CurvePartSerializer(many=True)
    warnings = DesignWarningSerializer(many=True)


class CurveFamilySerializer(Serializer):
    name = text("The first part of a curve's name.")
    title = text()
    shape = text()
    categories = serializers.ListField(
        child=serializers.CharField(), help_text="Empty for any strength."
    )


class DesignCurvesSerializer(Serializer):
    curves = DesignCurveSerializer(many=True)
    families = CurveFamilySerializer(many=True)


class RuleLifeSerializer(Serializer):
    rule = text()
    damage = number("Of one pass through the spectrum; null with an error.", null=True)
    life = number("In cycles; null with no damage, or with an error.", null=True)
    repeats = number("The life in passes through the spectrum.", null=True)
    equivalent_range = number("Does the same damage in 2 million cycles, in MPa.", null=True)
    error_code = text()
    error = text("Why this rule gives no number.")


class BlockDamageSerializer(Serializer):
    stress_range = number("In MPa.")
    cycles = number("nᵢ.")
    endurance = number("N(Sᵢ); null where the block does no damage.", null=True)
    damage = number("nᵢ / N(Sᵢ).", null=True)
    share = number("Of Miner's sum, from 0 to 1.", null=True)


class LifeAnswerSerializer(RuleLifeSerializer):
    no_damage = serializers.BooleanField(
        help_text="The whole spectrum lies below the curve's limit."
    )
    fullness = number("v.")
    fullness_corrected = number("Warkenthin's v′.")
    slope = number("m, of the fullness and the equivalent range.")
    gamma_mf = number("γ_Mf.")
    design_strength = number("The first slope's stress range at 2 million cycles, over γ_Mf.")
    largest_range = number("In MPa.")
    cycles = number("Σ nᵢ.")
    rules = RuleLifeSerializer(many=True)
    curve = DesignCurveSerializer()
    blocks = BlockDamageSerializer(many=True)
    warnings = DesignWarningSerializer(many=True)


class LowCycleAnswerSerializer(Serializer):
    life = number("In cycles, at 97.5 % survival; null with no damage or an error.", null=True)
    no_damage = serializers.BooleanField()
    error_code = text()
    error = text("Why the damage parameter gives no life.")
    damage_parameter = number("P in MPa.")
    stress_amplitude = number("At the toe, in MPa.")
    strain_amplitude = number("At the toe.")
    mean_stress = number("At the toe, in MPa.")
    points_used = serializers.IntegerField()
    mean_stress_factor = number("k.")
    stress_at_5_percent = number("σ₅ in MPa.")
    residual_stress_factor = number("K.")
    thickness_factor = number("f_t.")
    parameter_at_1 = number("The life curve at one cycle, in MPa.")
    parameter_at_2e6 = number("The life curve at 2 million cycles, in MPa.")
    slope = number("Of the life curve.")
    warnings = DesignWarningSerializer(many=True)


class OwnCurveSerializer(Serializer):
    name = text()
    title = text()
    basis = text("What the catalogue says of it, such as “today’s category of 8.5-1”.")
    notes = text_list_field()
    preselected = serializers.BooleanField(help_text="Judged where no `curve` is given.")


class CurveVerdictSerializer(Serializer):
    curve = DesignCurveSerializer()
    failures = serializers.IntegerField(help_text="All failures. Run-outs are never judged.")
    judged = serializers.IntegerField(help_text="Those within the curve's range.")
    below = serializers.IntegerField(help_text="Those of them that lie below the curve.")
    not_judged = serializers.DictField(
        child=serializers.IntegerField(), help_text="The others, by cause."
    )
    judged_outside = serializers.IntegerField(
        help_text="The judged failures that fall outside the curve's `validity`. With any, `below` "
        "only says where they lie, and is no evidence for or against the curve."
    )
    outside = serializers.DictField(
        child=serializers.IntegerField(),
        help_text="The tests that Δσc rests on and that the curve does not hold for, by cause.",
    )
    confirmed = serializers.BooleanField(
        allow_null=True,
        help_text="Whether Δσc reaches the curve; null if that cannot be said, as with any test in "
        "`outside`. `notes` then say why.",
    )
    notes = text_list_field()


class StandingSerializer(Serializer):
    own = OwnCurveSerializer(many=True)
    strength_characteristic = number("The evaluated Δσc, if there is one.", null=True)
    curves = CurveVerdictSerializer(many=True)
    notes = text_list_field()
