"""The REST views of evaluations."""

from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer, as_serializer_error

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.analysis.api import serializers
from fatigue_db.analysis.api.serializers import NewEvaluationSerializer
from fatigue_db.analysis.models import Evaluation, Mode, Outcome, Study, Topic
from fatigue_db.analysis.outcomes import StoredRows, outcome_or_404
from fatigue_db.analysis.studies import shown_comparison
from fatigue_db.analysis.submission import get_or_start_study, submit
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.rest import RefusalSerializer, refuse_parameters
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.records.search.scope import Scope

EXAMPLES = [
    OpenApiExample("One series", {"series": [1]}, request_only=True),
    OpenApiExample(
        "Root failures of several series, pooled",
        {"series": [5, 6, 8, 9], "failure_location": "weld root"},
        request_only=True,
    ),
    OpenApiExample(
        "Each series of a detail",
        {"filter": {"detail": "8.5-1"}, "mode": "each"},
        request_only=True,
    ),
]
LOCATION = OpenApiParameter("Location", str, "header", description="Its address.", response=[202])
STUDY_RESPONSES = {
    202: serializers.PendingSerializer,
    **dict.fromkeys((400, 404, 409), RefusalSerializer),
}


class EvaluationViewSet(ReadOnlyViewSet):
    """Stored evaluations. Once finished, an evaluation never changes."""

    queryset = Evaluation.objects.select_related("created_by").defer("details")

    def get_serializer_class(self) -> type[BaseSerializer]:
        if self.action == "list":
            return serializers.EvaluationSummarySerializer
        return serializers.EvaluationSerializer

    @extend_schema(
        request=NewEvaluationSerializer,
        responses={
            202: serializers.EvaluationSerializer,
            400: RefusalSerializer,
            429: RefusalSerializer,
        },
        parameters=[LOCATION],
        examples=EXAMPLES,
    )
    def create(self, request: Request) -> Response:
        """Queue an evaluation. GET its address until `status` is `done` or `failed`."""
        refuse_parameters(request)
        body = NewEvaluationSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        choices: dict[str, Any] = dict(body.validated_data)
        scope = Scope(choices.pop("series", None), choices.pop("filter", None))
        mode, exclusions = choices.pop("mode"), choices.pop("exclude")
        choices.setdefault("criterion", scope.criterion)
        try:
            evaluation = submit(signed_in_user(request), scope, mode, choices, exclusions)
        except DjangoValidationError as error:
            raise ValidationError(as_serializer_error(error)) from None
        data = self.get_serializer(evaluation).data
        return Response(data, status.HTTP_202_ACCEPTED, headers={"Location": data["url"]})

    @extend_schema(
        request=None,
        responses={
            200: serializers.EvaluationSerializer,
            **dict.fromkeys((400, 403, 404, 409), RefusalSerializer),
        },
    )
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop it: it is then `failed`, with the code `cancelled`. For its owner or a curator."""
        evaluation = self.get_object()
        EvaluationJob.cancel(signed_in_user(request), evaluation)
        return Response(self.get_serializer(evaluation).data)

    @extend_schema(
        responses={200: serializers.SeriesOutcomeSerializer(many=True), 409: RefusalSerializer}
    )
    @action(detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """In mode `each`: one entry for each series, with its `result` or its `error`."""
        evaluation = self._evaluation_with_outcomes()
        if evaluation.mode != Mode.EACH:
            raise ConflictError(
                "This evaluation is pooled: its one result is in the evaluation itself."
            )
        page = self.paginate_queryset(evaluation.outcomes.defer("tests"))
        return self.get_paginated_response(
            serializers.SeriesOutcomeSerializer(page, many=True).data
        )

    @extend_schema(
        responses={200: serializers.EvaluatedTestSerializer(many=True), 409: RefusalSerializer}
    )
    @action(detail=True)
    def tests(self, request: Request, pk: str) -> Response:
        """The tests with the values that they had when they were evaluated."""
        rows: Any = StoredRows(self._evaluation_with_outcomes())
        return self.get_paginated_response(self.paginate_queryset(rows))

    @extend_schema(
        parameters=[serializers.ComparisonQuerySerializer],
        responses={200: serializers.ComparisonSerializer, **STUDY_RESPONSES},
    )
    @action(detail=True, filter_backends=[])
    def comparison(self, request: Request, pk: str) -> Response:
        """Every method on the evaluation's tests, each with its `result` or its `error`."""
        query = _validated_query(request, serializers.ComparisonQuerySerializer)
        outcome = self._outcome(query)
        study = get_or_start_study(outcome, Topic.METHODS)
        return _pending_response(study) or Response(
            {"methods": shown_comparison(outcome, study.content, query.get("bound"))}
        )

    @extend_schema(
        parameters=[serializers.WhoseSerializer],
        responses={200: serializers.ChecksSerializer, **STUDY_RESPONSES},
    )
    @action(detail=True, filter_backends=[])
    def checks(self, request: Request, pk: str) -> Response:
        """Normality, outliers, and Δσc with each source left out."""
        outcome = self._outcome(_validated_query(request, serializers.WhoseSerializer))
        if outcome.result is None:
            raise ConflictError(f"There is no result to check. {outcome.error}")
        study = get_or_start_study(outcome, Topic.SOURCES)
        return _pending_response(study) or Response(
            serializers.scatter_checks(outcome) | study.content
        )

    def _outcome(self, query: dict[str, Any]) -> Outcome:
        return outcome_or_404(self._evaluation_with_outcomes(), query.get("series"))

    def _evaluation_with_outcomes(self) -> Evaluation:
        # Respond with 409, as an empty list could be taken for "no series".
        evaluation: Evaluation = self.get_object()
        if not evaluation.finished:
            raise ConflictError(
                f"The evaluation is still {evaluation.status}. Ask again when it is done."
            )
        if not evaluation.outcomes.exists():
            raise ConflictError(f"The evaluation failed. {evaluation.error}")
        return evaluation


def _validated_query(request: Request, serializer: type[BaseSerializer]) -> dict[str, Any]:
    parameters = {name: text for name, text in request.query_params.items() if name != "format"}
    query = serializer(data=parameters)
    query.is_valid(raise_exception=True)
    return dict(query.validated_data)


def _pending_response(study: Study) -> Response | None:
    """Return a 202 response while the study runs, else None. Raise ConflictError if it failed."""
    if study.error:
        raise ConflictError(study.error)
    if study.finished:
        return None
    pending = {"detail": "This is being worked out. Ask again.", "progress": study.progress}
    return Response(pending, status.HTTP_202_ACCEPTED, headers={"Retry-After": "1"})
