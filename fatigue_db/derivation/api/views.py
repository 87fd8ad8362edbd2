"""The REST views of derivations."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError as DjangoValidationError
from django.db.models import QuerySet
from django_filters import CharFilter
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer, as_serializer_error

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.analysis.api.views import LOCATION
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.field_filters import ChoiceCondition
from fatigue_db.common.filters import AnyOfFilter, StrictFilterSet
from fatigue_db.common.rest import RefusalSerializer, refuse_parameters
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.derivation.api import serializers
from fatigue_db.derivation.api.content import CandidateTestSerializer
from fatigue_db.derivation.influences import influences_of
from fatigue_db.derivation.listing import listed_tests
from fatigue_db.derivation.models import LARGE_FIELDS, Derivation
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.submission import submit
from fatigue_db.derivation.tasks import DerivationJob
from fatigue_db.jobs.status import Status

EXAMPLES = [
    OpenApiExample("A detail, by its recipe", {"detail": "8.5-14"}, request_only=True),
    OpenApiExample(
        "A group, with changes",
        {
            "group": "transverse-attachment",
            "evidence": "indicative",
            "rules": {"stress_ratio": ">=-1 <1", "series_size": False},
            "splits": [{"field": "plate_thickness", "at": [25]}],
        },
        request_only=True,
    ),
]


def _subject_filter(kind: str, meaning: str) -> AnyOfFilter:
    keys = [(key, key) for key, one in subjects().items() if one.is_group == (kind == "group")]
    messages = {"invalid_choice": f"There is no {kind} “%(value)s”."}
    item = forms.ChoiceField(choices=keys, error_messages=messages)
    return AnyOfFilter("subject_key", item=item, label=kind, help_text=meaning)


class DerivationFilter(StrictFilterSet):
    detail = _subject_filter("detail", "Codes of details.")
    group = _subject_filter("group", "Keys of groups.")
    evidence = ChoiceCondition(
        "evidence", "Evidence", "Its level.", options=dict(Evidence.choices), may_be_unknown=False
    )
    status = ChoiceCondition(
        "status", "Status", "Of its job.", options=dict(Status.choices), may_be_unknown=False
    )
    user = CharFilter(
        "created_by__username", "iexact", label="user", help_text="The name of who asked for it."
    )

    class Meta:
        model = Derivation
        fields: list[str] = []


class DerivationViewSet(ReadOnlyViewSet):
    """Stored derivations of a detail's or a group's category. Once finished, one never changes."""

    queryset = Derivation.objects.select_related("created_by")

    @property
    def filterset_class(self) -> type[StrictFilterSet]:
        return DerivationFilter if self.action == "list" else StrictFilterSet

    def get_queryset(self) -> QuerySet[Derivation]:
        derivations = super().get_queryset()
        return derivations.defer(*LARGE_FIELDS) if self.action == "list" else derivations

    def get_serializer_class(self) -> type[BaseSerializer]:
        if self.action == "list":
            return serializers.DerivationSummarySerializer
        return serializers.DerivationSerializer

    @extend_schema(
        request=serializers.NewDerivationSerializer,
        responses={
            202: serializers.DerivationSerializer,
            **dict.fromkeys((400, 429), RefusalSerializer),
        },
        parameters=[LOCATION],
        examples=EXAMPLES,
    )
    def create(self, request: Request) -> Response:
        """Queue a derivation. GET its address until `status` is `done` or `failed`."""
        refuse_parameters(request)
        body = serializers.NewDerivationSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        try:
            derivation = submit(signed_in_user(request), **body.validated_data)
        except DjangoValidationError as error:
            raise ValidationError(as_serializer_error(error)) from None
        data = self.get_serializer(derivation).data
        return Response(data, status.HTTP_202_ACCEPTED, headers={"Location": data["url"]})

    @extend_schema(
        request=None,
        responses={
            200: serializers.DerivationSerializer,
            **dict.fromkeys((400, 403, 404, 409), RefusalSerializer),
        },
    )
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop it: it is then `failed`, with the code `cancelled`. For its owner or a curator."""
        derivation = self.get_object()
        DerivationJob.cancel(signed_in_user(request), derivation)
        return Response(self.get_serializer(derivation).data)

    @extend_schema(responses={200: CandidateTestSerializer(many=True), 409: RefusalSerializer})
    @action(detail=True)
    def tests(self, request: Request, pk: str) -> Response:
        """Every candidate test as it stood, with the rule that removed it or else its subsets."""
        rows: Any = list(listed_tests(self._done()))
        return self.get_paginated_response(self.paginate_queryset(rows))

    @extend_schema(
        responses={200: serializers.DerivationInfluencesSerializer, 409: RefusalSerializer}
    )
    @action(detail=True)
    def influences(self, request: Request, pk: str) -> Response:
        """The strength of its failures against thickness, R, yield strength and scale."""
        derivation = self._done()
        return Response({"evidence": derivation.evidence, "influences": influences_of(derivation)})

    def _done(self) -> Derivation:
        # Respond with 409, as an empty list could be taken for "no tests".
        derivation: Derivation = self.get_object()
        if not derivation.finished:
            raise ConflictError(
                f"The derivation is still {derivation.status}. Ask again when it is done."
            )
        if derivation.error:
            raise ConflictError(f"The derivation failed. {derivation.error}")
        return derivation
