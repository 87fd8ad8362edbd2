"""The request and response bodies of the REST API for derivations."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from evaluation.influences import Conclusion
from evaluation.wording import listed
from fatigue_db.analysis.api.serializers import (
    OPTIONAL,
    Choice,
    NumberOption,
    WarningSerializer,
    id_field,
)
from fatigue_db.analysis.influences.api import (
    GroupSerializer,
    SignificanceSerializer,
    TrendSerializer,
)
from fatigue_db.common.rest import StrictSerializer
from fatigue_db.derivation import changes
from fatigue_db.derivation.api import content
from fatigue_db.derivation.api.content import stored, texts
from fatigue_db.derivation.api.judgements import JudgementSerializer
from fatigue_db.derivation.differences import differences
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.listing import listed_judgements, listed_subsets
from fatigue_db.derivation.models import LARGE_FIELDS, MAX_NAME_LENGTH, Derivation
from fatigue_db.derivation.rules import RULES, Evidence
from fatigue_db.derivation.screening import BEST
from fatigue_db.derivation.subjects import Subject, subjects

TEXT = {"type": "string"}


def _object(required: list[str], **properties: Any) -> dict[str, Any]:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": required} if required else {})


def _list(most: int, *kinds: Any) -> dict[str, Any]:
    return {"type": "array", "maxItems": most, "items": {"oneOf": list(kinds)}}


# Only describes the changes: `read_changes` validates them, so that the form gives the same errors.
class ChangesSerializer(StrictSerializer):
    rules = stored(
        _object([], **{key: content.SETTING for key, rule in RULES.items() if not rule.fixed}),
        help_text="A new setting by rule; false switches it off. `recipes/` lists the rules.",
        **OPTIONAL,
    )
    required = stored(
        {"type": "array", "items": TEXT},
        help_text="Rules that a series must report, or else be left out.",
        **OPTIONAL,
    )
    slope = NumberOption(help_text="The fixed slope m.", **OPTIONAL)
    exclude = stored(
        _list(
            changes.MAX_EXCLUSIONS,
            _object(["series", "reason"], series={"type": "integer"}, reason=TEXT),
            _object(["source", "reason"], source={"type": "integer"}, reason=TEXT),
        ),
        help_text="Series and sources to leave out, by ID, each with its reason.",
        **OPTIONAL,
    )
    splits = stored(
        _list(
            changes.MAX_SPLITS,
            TEXT,
            _object(["field"], field=TEXT, at={"type": "array", "items": {"type": "number"}}),
            _object(["search"], search=TEXT, name=TEXT),
        ),
        help_text="Further subsets: by a parameter of `series/`, for a number optionally `at` some "
        "values; or one from the query string of a `search`.",
        **OPTIONAL,
    )


@extend_schema_field({"type": "string", "enum": [*Evidence.values, BEST]}, "WantedEvidence")
class WantedEvidence(Choice):
    pass


class NewDerivationSerializer(ChangesSerializer):
    detail = serializers.CharField(help_text="A detail's code. Give this or `group`.", **OPTIONAL)
    group = serializers.CharField(help_text="A group's key.", **OPTIONAL)
    evidence = WantedEvidence(
        [*Evidence.values, BEST],
        help_text="`verified` by default. `best` takes the level that says most.",
        **OPTIONAL,
    )
    name = serializers.CharField(max_length=MAX_NAME_LENGTH, allow_blank=True, **OPTIONAL)
    previous = id_field(
        help_text="The derivation to compare it with; by default the latest that is most like it.",
        **OPTIONAL,
    )

    def validate_detail(self, code: str | None) -> Subject | None:
        return _subject(code, is_group=False)

    def validate_group(self, key: str | None) -> Subject | None:
        return _subject(key, is_group=True)

    def validate_previous(self, pk: int | None) -> Derivation | None:
        if pk is None:
            return None
        if not (found := Derivation.objects.defer(*LARGE_FIELDS).filter(pk=pk).first()):
            raise serializers.ValidationError(f"There is no derivation with the ID {pk}.")
        return found

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = {key: value for key, value in attrs.items() if value is not None}
        named = [given.pop(key) for key in ("detail", "group") if key in given]
        if len(named) != 1:
            raise serializers.ValidationError(
                {"detail": "Give either a detail’s code as detail, or a group’s key as group."}
            )
        changed = {
            key: given.pop(key) for key in ChangesSerializer._declared_fields if key in given
        }
        return {"subject": named[0], "changes": changed, **given}


def _subject(key: str | None, is_group: bool) -> Subject | None:
    if key is None:
        return None
    subject, kinds = subjects().get(key), ("detail", "group")
    if subject is None:
        groups = listed((one.key for one in subjects().values() if one.is_group), "or", 30)
        advice = f"Use {groups}." if is_group else "details/ lists the codes, such as 8.4-6."
        raise serializers.ValidationError(f"There is no {kinds[is_group]} “{key[:40]}”. {advice}")
    if subject.is_group != is_group:
        kind = kinds[subject.is_group]
        raise serializers.ValidationError(f"“{key}” is a {kind}. Give it as {kind}.")
    return subject


class DerivationSummarySerializer(serializers.ModelSerializer):
    url = serializers.HyperlinkedIdentityField("api:derivation-detail")
    page = serializers.HyperlinkedIdentityField("derivation", help_text="Its page, for people.")
    detail = serializers.SerializerMethodField(help_text="Its detail's code, or null.")
    group = serializers.SerializerMethodField(help_text="Its group's key, or null.")
    evidence = serializers.CharField(
        allow_null=True, help_text="`verified` or `indicative`. Null until `best` is settled."
    )
    created_by = serializers.CharField(source="created_by.username")
    n = serializers.IntegerField(allow_null=True, help_text="The failures that are used.")
    source_count = serializers.IntegerField(allow_null=True, help_text="Their first sources.")
    strength_characteristic = serializers.FloatField(
        source="strength", allow_null=True, help_text="Δσc of everything together, if it has one."
    )
    departures = stored(content.DepartureSerializer(many=True), help_text="The changes in words.")

    class Meta:
        model = Derivation
        fields = [
            *("id", "url", "page", "status", "progress", "name", "detail", "group", "subject_name"),
            *("evidence", "summary", "n", "source_count", "strength_characteristic", "departures"),
            *("previous", "created_by", "created_at", "finished_at", "software_version"),
        ]

    def get_detail(self, derivation: Derivation) -> str | None:
        return None if derivation.subject.is_group else derivation.subject_key

    def get_group(self, derivation: Derivation) -> str | None:
        return derivation.subject_key if derivation.subject.is_group else None


def _part(name: str, schema: Any, empty: Any = list, **kwargs: Any) -> Any:
    """Return the field of a part of the content, which is `empty` until the job is done."""
    return stored(schema, source=f"content.{name}", default=empty, **kwargs)


class DerivationSerializer(DerivationSummarySerializer):
    """Unless it is `done`, the lists of its findings are empty."""

    error = serializers.CharField(required=False, help_text="Only if the job failed: why.")
    error_code = serializers.CharField(required=False, help_text="The same cause, for programs.")
    out_of_date = serializers.SerializerMethodField(
        help_text="True when its recipe finds other evidence today. What is stored has not changed."
    )
    recipe = stored(content.AppliedRecipeSerializer, help_text="With the changes applied.")
    changes = stored(ChangesSerializer, help_text="POST them again to repeat the derivation.")
    symbol = _part("symbol", TEXT, None, allow_null=True, help_text="Δσ or Δτ.")
    funnel = _part("funnel", content.FunnelStepSerializer(many=True))
    subsets = serializers.SerializerMethodField(help_text="The first is everything together.")
    unsettled = _part("unsettled", texts(), help_text="Subsets that no failure is known to be in.")
    series = _part("series", content.CandidateSeriesSerializer(many=True))
    sources = _part("sources", content.CandidateSourceSerializer(many=True))
    levels = _part(
        "levels",
        serializers.DictField(child=content.EvidenceCountsSerializer()),
        dict,
        help_text="How much evidence there is at each level.",
    )
    to_review = _part("to_review", content.SourceToReviewSerializer(many=True))
    missing = _part("missing", texts(), help_text="What the evidence lacks.")
    notes = _part("notes", WarningSerializer(many=True))
    details = _part(
        "details",
        serializers.DictField(child=serializers.DictField()),
        dict,
        help_text="The catalogue's entries at that time, by code.",
    )
    credits = _part("credits", content.CreditSerializer(many=True))
    differences = serializers.SerializerMethodField(help_text="What changed against `previous`.")
    judgements = serializers.SerializerMethodField(help_text="Those that rest on it, latest first.")

    class Meta:
        model = Derivation
        fields = [
            *DerivationSummarySerializer.Meta.fields,
            *("error", "error_code", "out_of_date", "recipe", "changes", "symbol", "funnel"),
            *("subsets", "unsettled", "series", "sources", "levels", "to_review", "missing"),
            *("notes", "details", "credits", "differences", "judgements"),
        ]

    def to_representation(self, instance: Derivation) -> dict[str, Any]:
        values = super().to_representation(instance)
        if not instance.error:
            del values["error"], values["error_code"]
        return values

    def get_out_of_date(self, derivation: Derivation) -> bool:
        return is_out_of_date(derivation)

    @extend_schema_field(content.SubsetSerializer(many=True))
    def get_subsets(self, derivation: Derivation) -> Any:
        return listed_subsets(derivation) if derivation.content else []

    @extend_schema_field(content.DifferencesSerializer(allow_null=True))
    def get_differences(self, derivation: Derivation) -> Any:
        return differences(derivation)

    @extend_schema_field(JudgementSerializer(many=True))
    def get_judgements(self, derivation: Derivation) -> Any:
        return listed_judgements(derivation)


class FactorSerializer(serializers.Serializer):
    """The strength against one value: either a `verdict` with its grounds, or an `error`."""

    field = serializers.CharField()
    title = serializers.CharField()
    n = serializers.IntegerField(help_text="The used failures that have a value.")
    series = serializers.IntegerField()
    sources = serializers.IntegerField()
    not_reported = serializers.IntegerField(help_text="Used failures without a value.")
    off_the_scale = serializers.IntegerField(
        help_text="Those whose value has no place on the axis."
    )
    slope = serializers.FloatField(required=False)
    conclusion = serializers.ChoiceField([one.value for one in Conclusion], required=False)
    verdict = serializers.CharField(required=False)
    tests = SignificanceSerializer(many=True, required=False)
    groups = GroupSerializer(many=True, required=False)
    trend = TrendSerializer(allow_null=True, required=False)
    warnings = WarningSerializer(many=True, required=False)
    error = serializers.CharField(required=False)
    error_code = serializers.CharField(required=False)


class DerivationInfluencesSerializer(serializers.Serializer):
    evidence = serializers.CharField()
    influences = FactorSerializer(many=True, help_text="Empty if no failure is used.")
