"""The REST route of curators' judged categories."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from evaluation.categories import CATEGORIES
from evaluation.wording import listed
from fatigue_db.accounts.access import require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.field_filters import ChoiceCondition, YesNoCondition
from fatigue_db.common.fields import MAX_REMARK_LENGTH
from fatigue_db.common.filters import MAX_ID, StrictFilterSet
from fatigue_db.common.rest import RefusalSerializer, StrictSerializer
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.derivation import judgements
from fatigue_db.derivation.models import Derivation, Judgement
from fatigue_db.derivation.subjects import subjects


class SubjectCondition(ChoiceCondition):
    def __init__(self, label: str, meaning: str, is_group: bool) -> None:
        keys = {key: key for key, subject in subjects().items() if subject.is_group == is_group}
        super().__init__(
            "derivation__subject_key", label, meaning, options=keys, may_be_unknown=False
        )


class JudgementFilter(StrictFilterSet):
    detail = SubjectCondition("Detail", "A detail's code.", is_group=False)
    group = SubjectCondition("Group", "A group's key.", is_group=True)
    in_force = YesNoCondition(
        "is_in_force",
        "In force",
        "`no` gives the replaced and withdrawn judgements, and the withdrawals.",
        may_be_unknown=False,
    )

    class Meta:
        model = Judgement
        fields: list[str] = []


class JudgementRequestSerializer(StrictSerializer):
    derivation = serializers.IntegerField(
        min_value=1, max_value=MAX_ID, help_text="The ID of the finished derivation it rests on."
    )
    condition = serializers.CharField(
        allow_blank=True,
        default="",
        max_length=300,
        help_text="The name of a subset from the catalogue or the recipe; empty for everything.",
    )
    category = serializers.IntegerField(
        allow_null=True,
        help_text=f"{listed(CATEGORIES, 'or', 20)}. Null withdraws the judgement in force.",
    )
    reason = serializers.CharField(max_length=MAX_REMARK_LENGTH)
    seen = serializers.IntegerField(
        min_value=0,
        required=False,
        help_text="The ID of the detail's or group's latest judgement that you read, or 0. If a "
        "later one has the same condition, nothing is recorded.",
    )

    def validate_derivation(self, pk: int) -> Derivation:
        if found := Derivation.objects.defer("tests").filter(pk=pk).first():
            return found
        raise serializers.ValidationError(f"There is no derivation with the ID {pk}.")


class JudgementBasisSerializer(serializers.Serializer):
    evidence = serializers.CharField(help_text="`verified` or `indicative`.")
    symbol = serializers.CharField(help_text="Δσ or Δτ.")
    n = serializers.IntegerField(help_text="The subset's failures.")
    sources = serializers.IntegerField()
    slope = serializers.FloatField()
    strength = serializers.FloatField(allow_null=True, help_text="Δσc, if the subset has one.")
    step_below = serializers.IntegerField(
        allow_null=True, help_text="The largest category that does not exceed Δσc."
    )
    departures = serializers.ListField(child=serializers.CharField(), help_text="From the recipe.")
    lies_above = serializers.BooleanField(
        allow_null=True, help_text="Whether the judged category exceeds Δσc."
    )
    out_of_date = serializers.BooleanField(help_text="Whether the evidence has changed since.")


class JudgementSerializer(serializers.ModelSerializer):
    """This site's judgement, not a category of EN 1993-1-9. One without a category withdraws."""

    detail = serializers.SerializerMethodField()
    group = serializers.SerializerMethodField()
    note = serializers.SerializerMethodField()
    created_by = serializers.CharField(source="created_by.username")
    in_force = serializers.BooleanField(source="is_in_force")
    replaced_by = serializers.IntegerField(
        allow_null=True, help_text="The next judgement or withdrawal for the same condition."
    )
    basis = serializers.SerializerMethodField()

    class Meta:
        model = Judgement
        fields = [
            *("id", "detail", "group", "condition", "category", "note", "reason", "created_by"),
            *("created_at", "in_force", "replaced_by", "derivation", "basis"),
        ]
        read_only_fields = fields

    def get_detail(self, judgement: Judgement) -> str | None:
        subject = judgement.derivation.subject
        return None if subject.is_group else subject.key

    def get_group(self, judgement: Judgement) -> str | None:
        subject = judgement.derivation.subject
        return subject.key if subject.is_group else None

    def get_note(self, judgement: Judgement) -> str:
        return judgements.NOT_THE_STANDARD

    @extend_schema_field(JudgementBasisSerializer)
    def get_basis(self, judgement: Judgement) -> Any:
        return JudgementBasisSerializer(self.context["bases"][judgement.pk]).data


class JudgementViewSet(ReadOnlyViewSet):
    """Curators' judged categories and their withdrawals, the latest first. None ever changes."""

    serializer_class = JudgementSerializer
    filterset_class = JudgementFilter

    def get_queryset(self) -> QuerySet[Judgement]:
        return judgements.all_judgements()

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        if args:
            shown = args[0] if kwargs.get("many") else args
            kwargs["context"] = {"bases": judgements.bases_of(shown)}
        return super().get_serializer(*args, **kwargs)

    @extend_schema(
        request=JudgementRequestSerializer,
        responses={
            200: OpenApiResponse(JudgementSerializer, "It repeats your latest, and adds nothing."),
            201: JudgementSerializer,
            **dict.fromkeys((400, 403, 409), RefusalSerializer),
        },
    )
    def create(self, request: Request) -> Response:
        """Record a judged category in place of the one in force, or withdraw it. For curators."""
        user = require_role(request, Role.CURATOR)
        given = JudgementRequestSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        try:
            judgement, is_new = judgements.record(user, **given.validated_data)
        except ValidationError as error:
            raise serializers.ValidationError(error.message_dict) from None
        return Response(
            self.get_serializer(self.get_queryset().get(pk=judgement.pk)).data,
            status.HTTP_201_CREATED if is_new else status.HTTP_200_OK,
            headers={"Location": reverse("api:judgement-detail", [judgement.pk], request=request)},
        )
