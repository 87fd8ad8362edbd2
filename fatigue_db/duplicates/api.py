"""REST routes for duplicate pairs and the verdicts on them."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fatigue_db.accounts.access import require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.rest import RefusalSerializer, StrictSerializer
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.duplicates.filters import PairFilter
from fatigue_db.duplicates.models import MAX_REMARK_LENGTH, Pair, Status, current_pairs
from fatigue_db.duplicates.verdicts import judge
from fatigue_db.records.models import Series


# Named explicitly, or the schema generator would name this enum like the statuses of evaluations.
@extend_schema_field({"type": "string", "enum": Status.values}, component_name="PairStatus")
class StatusField(serializers.ChoiceField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(Status.choices, **kwargs)


class PairedSeriesSerializer(serializers.ModelSerializer):
    class Meta:
        model = Series
        fields = ["id", "name", "subseries"]


class PairSerializer(serializers.ModelSerializer):
    series = PairedSeriesSerializer(many=True, help_text="The two series, the lower ID first.")
    status = StatusField(help_text="Suspected until a curator confirms or dismisses the pair.")
    evidence = serializers.ListField(
        child=serializers.CharField(), help_text="Why the pair is suspected, in sentences."
    )
    matches = serializers.ListField(
        child=serializers.ListField(child=serializers.IntegerField(), min_length=2, max_length=2),
        help_text="The IDs of the tests that agree, in the order of `series`.",
    )
    judged_by = serializers.CharField(
        source="judged_by.username", allow_null=True, help_text="Who last set the status."
    )
    changed_since_verdict = serializers.BooleanField(
        help_text="True when other tests match now than at the verdict, which still stands."
    )
    scale_note = serializers.CharField(
        allow_blank=True, help_text="What the factor means, in sentences. Empty if it is 1."
    )
    version = serializers.CharField(
        help_text="Changes with the verdict, the matches and the factor."
    )

    class Meta:
        model = Pair
        fields = [
            *("id", "series", "status", "score", "evidence", "matches", "factor", "original"),
            *("remark", "judged_by", "judged_at", "changed_since_verdict", "version", "scale_note"),
        ]


class VerdictSerializer(StrictSerializer):
    status = StatusField(help_text="`suspected` reopens a pair that was judged.")
    original = serializers.IntegerField(
        allow_null=True, default=None, help_text="To confirm: the ID of the series that counts."
    )
    remark = serializers.CharField(
        max_length=MAX_REMARK_LENGTH, allow_blank=True, default="", help_text="Why."
    )
    version = serializers.CharField(
        default="", help_text="The pair's, as you read it. If it differs now, nothing is changed."
    )


class PairViewSet(ReadOnlyViewSet):
    """Pairs of series that seem to share their tests, the strongest suspicion first."""

    serializer_class = PairSerializer
    filterset_class = PairFilter

    def get_queryset(self) -> QuerySet[Pair]:
        if self.action == "list" and "status" not in self.request.query_params:
            return current_pairs().filter(status=Status.SUSPECTED)
        return current_pairs()

    @extend_schema(
        request=VerdictSerializer,
        responses={200: PairSerializer, **dict.fromkeys((400, 403, 404, 409), RefusalSerializer)},
    )
    @action(["post"], detail=True)
    def verdict(self, request: Request, pk: str) -> Response:
        """Confirm, dismiss or reopen. For curators. A judged pair must be reopened first."""
        user = require_role(request, Role.CURATOR)
        pair = self.get_object()
        verdict = VerdictSerializer(data=request.data)
        verdict.is_valid(raise_exception=True)
        try:
            pair = judge(pair.pk, user, **verdict.validated_data)
        except ValidationError as error:
            raise serializers.ValidationError(error.message_dict) from None
        return Response(PairSerializer(pair).data)
