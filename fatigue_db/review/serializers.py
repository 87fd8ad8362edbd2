"""REST serializers of decisions and of the papers under review. The page validates by them too."""

import math
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evaluation.wording import listed
from fatigue_db.accounts.models import User
from fatigue_db.catalogue.groups import PLACEMENTS
from fatigue_db.catalogue.models import Property
from fatigue_db.common.filters import MAX_ID
from fatigue_db.common.rest import StrictSerializer
from fatigue_db.records.api.serializers import StressRatioField
from fatigue_db.records.api.series import DetailCode
from fatigue_db.records.choices import FailureLocation, Loading, StressConcept, Treatment
from fatigue_db.records.models.parts import MAX_PARTS
from fatigue_db.review import decisions
from fatigue_db.review.models import MAX_REMARK_LENGTH, Decision, SeriesEdit, Status

MIN_FACTOR, MAX_FACTOR = 1e-6, 1e6
PLACING_KEYS = ("accept_suggestion", "detail", "placement")
# These would be wrong if they were repeated, or applied to tests that the user has not seen.
NEED_VERSIONS = ("stress_factor", "checked")


class NumberField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        return super().to_internal_value(data)


def _optional_choice(options: Any, meaning: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(options, required=False, allow_null=True, help_text=meaning)


def _remark(meaning: str) -> serializers.CharField:
    return serializers.CharField(
        max_length=MAX_REMARK_LENGTH, allow_blank=True, default="", help_text=meaning
    )


class DecisionRequestSerializer(StrictSerializer):
    """A key that is absent changes nothing. Null makes a value unknown."""

    series = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=MAX_ID),
        min_length=1,
        max_length=decisions.MAX_SERIES,
        help_text="IDs of series.",
    )
    versions = serializers.DictField(
        child=serializers.CharField(),
        default=dict,
        help_text="Each series' `version` as you read it, by its ID. If one differs now, nothing "
        "is saved. Required with `stress_factor` and `checked`.",
    )
    accept_suggestion = serializers.BooleanField(
        required=False, help_text="True places each series as suggested, unless a person placed it."
    )
    detail = DetailCode(required=False, help_text="A detail's code. Null opens the series again.")
    placement = _optional_choice(PLACEMENTS, "Instead of a detail: a group's key, or `outside`.")
    post_treatments = serializers.ListField(
        child=serializers.ChoiceField(Treatment.choices),
        max_length=MAX_PARTS,
        required=False,
        help_text="Replaces the list. `none` means as welded, and an empty list not reported.",
    )
    stress_concept = _optional_choice(StressConcept.choices, "As on a series.")
    loading = _optional_choice(Loading.choices, "As on a series.")
    constant_amplitude = serializers.BooleanField(
        required=False, allow_null=True, help_text="As on a series."
    )
    properties = serializers.DictField(
        child=NumberField(allow_null=True),
        required=False,
        help_text="Dimensions, by the property's key. Those that are not named stay.",
    )
    choices = serializers.DictField(
        child=serializers.CharField(allow_null=True),
        required=False,
        help_text="Properties that are choices, likewise.",
    )
    stress_ratio = StressRatioField(required=False, allow_null=True, help_text="R of every test.")
    failure_location = _optional_choice(
        FailureLocation.choices, "Where every failure's crack started."
    )
    stress_factor = NumberField(
        required=False,
        min_value=MIN_FACTOR,
        max_value=MAX_FACTOR,
        help_text="Multiplies every stress range: 2 if the values are amplitudes.",
    )
    checked = serializers.BooleanField(
        required=False,
        help_text="True marks the tests, with these changes, as checked against the paper by you.",
    )
    remark = _remark("Why, or where the paper says so.")
    propose = serializers.BooleanField(
        default=False, help_text="True only proposes it, as is always so for a contributor."
    )
    confirm = serializers.BooleanField(default=False, help_text="True saves in spite of warnings.")

    def validate_detail(self, detail: Any) -> str | None:
        return detail and str(detail.code)

    def validate_post_treatments(self, treatments: list[str]) -> list[str]:
        if Treatment.NONE in treatments and len(treatments) > 1:
            raise serializers.ValidationError("As welded cannot stand beside a treatment.")
        return treatments

    def validate_stress_factor(self, factor: float) -> float:
        if factor == 1 or math.isnan(factor):
            raise serializers.ValidationError("Give a positive number other than 1.")
        return factor

    def validate_properties(self, values: dict[str, Any]) -> dict[str, Any]:
        return _known_keys(values, are_choices=False)

    def validate_choices(self, values: dict[str, Any]) -> dict[str, Any]:
        return _known_keys(values, are_choices=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        request = {key: attrs.pop(key) for key in ("versions", "remark", "propose", "confirm")}
        ids = attrs.pop("series")
        if attrs.get("accept_suggestion") is False:
            del attrs["accept_suggestion"]
        changes = {key: value for key, value in attrs.items() if value != {}}
        if not changes:
            raise serializers.ValidationError("Say what is to change.")
        placing = [key for key in PLACING_KEYS if key in changes]
        if len(placing) > 1 and ("accept_suggestion" in placing or all(map(changes.get, placing))):
            raise serializers.ValidationError(f"Give only one of {listed(placing)}.")
        versions = _versions(request["versions"], ids, any(map(changes.get, NEED_VERSIONS)))
        return {**request, "ids": ids, "changes": changes, "versions": versions}

    def decide(self, user: User) -> Decision:
        self.is_valid(raise_exception=True)
        return decisions.decide(user, **self.validated_data)


def _known_keys(values: dict[str, Any], are_choices: bool) -> dict[str, Any]:
    keys = {p.key for p in Property.objects.all() if bool(p.choices) == are_choices}
    if unknown := [key for key in values if key not in keys]:
        message = f"There is no such property that is a {'choice' if are_choices else 'number'}."
        raise serializers.ValidationError({key: [message] for key in unknown})
    return values


def _versions(given: dict[str, str], ids: list[int], required: bool) -> dict[int, str]:
    if others := given.keys() - set(map(str, ids)):
        raise serializers.ValidationError({"versions": [f"“{min(others)}” is not in `series`."]})
    versions = {int(pk): version for pk, version in given.items()}
    if required and (missing := set(ids) - versions.keys()):
        message = f"Send the version of series {listed(sorted(missing))}, as you read it."
        raise serializers.ValidationError({"versions": [message]})
    return versions


class ReplySerializer(StrictSerializer):
    reply = _remark("Why.")


class SeriesEditSerializer(serializers.ModelSerializer):
    series = serializers.IntegerField(source="series_id")
    before = serializers.DictField(help_text="The values when the decision was made.")
    after = serializers.DictField(help_text="The values that it puts in their place.")

    class Meta:
        model = SeriesEdit
        fields = ["series", "before", "after"]


@extend_schema_field({"type": "string", "enum": Status.values}, component_name="DecisionStatus")
class StatusField(serializers.CharField):
    pass


class DecisionSerializer(serializers.ModelSerializer):
    status = StatusField(help_text="A proposal changes nothing until a curator accepts it.")
    made_by = serializers.CharField(source="made_by.username")
    answered_by = serializers.CharField(
        source="answered_by.username", allow_null=True, help_text="Who last changed the status."
    )
    edits = SeriesEditSerializer(many=True, help_text="One for each series that it changes.")

    class Meta:
        model = Decision
        fields = [
            *("id", "summary", "status", "remark", "made_by", "made_at"),
            *("reply", "answered_by", "answered_at", "edits"),
        ]


class WaitingPaperSerializer(serializers.Serializer):
    source = serializers.IntegerField(source="id", help_text="The source's ID.")  # type: ignore[assignment]
    series = serializers.ListField(
        child=serializers.IntegerField(), help_text="Its series that match and are not settled."
    )
    tests = serializers.IntegerField(help_text="Their tests, unless suggested to be outside.")
    far_off = serializers.DictField(
        child=serializers.FloatField(),
        help_text="By series ID: its strength over its group's median, where that is far from 1.",
    )
    disagreeing = serializers.DictField(
        child=serializers.FloatField(),
        help_text="By series ID: its stresses over those of a copy with the same lives.",
    )
    proposals = serializers.ListField(
        child=serializers.IntegerField(), help_text="IDs of the decisions that wait for a curator."
    )
