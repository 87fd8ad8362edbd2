"""REST routes for the papers that wait for a review, and for decisions."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from fatigue_db.accounts.access import require_role
from fatigue_db.accounts.roles import Role
from fatigue_db.common.rest import RefusalSerializer, validated_filters
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.records.models import Series
from fatigue_db.records.search import SeriesFilter
from fatigue_db.review import decisions
from fatigue_db.review.filters import DecisionFilter
from fatigue_db.review.models import Decision
from fatigue_db.review.queue import Queue
from fatigue_db.review.serializers import (
    DecisionRequestSerializer,
    DecisionSerializer,
    ReplySerializer,
    WaitingPaperSerializer,
)

REFUSALS = dict.fromkeys((400, 403, 409), RefusalSerializer)
answering = extend_schema(
    request=ReplySerializer, responses={200: DecisionSerializer, 404: RefusalSerializer, **REFUSALS}
)


class SignedInOnly(viewsets.GenericViewSet):
    """Like the history, the review is not shown to visitors."""

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        require_role(request, Role.READER)


class WaitingPaperViewSet(SignedInOnly):
    queryset = Series.objects.none()
    serializer_class = WaitingPaperSerializer
    filterset_class = SeriesFilter

    def list(self, request: Request) -> Response:
        """The papers with unsettled series among those of a search, the most urgent first."""
        search: Any = validated_filters(SeriesFilter(request.query_params))
        page = self.paginate_queryset(Queue(search.selection).papers)  # type: ignore[arg-type]
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


class DecisionViewSet(SignedInOnly, ReadOnlyViewSet):
    """Decisions of the review, the latest first. A contributor's are proposals at first."""

    serializer_class = DecisionSerializer
    filterset_class = DecisionFilter

    def get_queryset(self) -> QuerySet[Decision]:
        return Decision.objects.select_related("made_by", "answered_by").prefetch_related("edits")

    @extend_schema(
        request=DecisionRequestSerializer, responses={201: DecisionSerializer, **REFUSALS}
    )
    def create(self, request: Request) -> Response:
        """Place series, fill in their values, correct their stresses, or mark them as checked."""
        user = require_role(request, Role.CONTRIBUTOR)
        try:
            decision = DecisionRequestSerializer(data=request.data).decide(user)
        except ValidationError as error:
            raise serializers.ValidationError({"series": error.messages}) from None
        url = reverse("api:decision-detail", [decision.pk], request=request)
        return Response(
            DecisionSerializer(decision).data, status.HTTP_201_CREATED, headers={"Location": url}
        )

    @answering
    @action(["post"], detail=True)
    def accept(self, request: Request, pk: str) -> Response:
        """Apply a proposal. For curators."""
        return self._answer(decisions.accept, Role.CURATOR)

    @answering
    @action(["post"], detail=True)
    def decline(self, request: Request, pk: str) -> Response:
        """Decline a proposal as a curator, or withdraw your own."""
        return self._answer(decisions.decline, Role.CONTRIBUTOR)

    @answering
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Put back what an applied decision replaced. For curators."""
        return self._answer(decisions.undo, Role.CURATOR)

    def _answer(self, answer: Callable[..., Decision], role: Role) -> Response:
        user = require_role(self.request, role)
        pk = self.get_object().pk
        reply = ReplySerializer(data=self.request.data)
        reply.is_valid(raise_exception=True)
        decision = answer(pk, user, reply.validated_data["reply"], versions={})
        return Response(DecisionSerializer(decision).data)
