"""The state of the catalogue over REST."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.analysis.api.views import LOCATION
from fatigue_db.common.rest import RefusalSerializer
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.derivation.models import CatalogueState
from fatigue_db.derivation.state.rows import Row, count_sentence
from fatigue_db.derivation.state.table import JUDGED_BASIS, judged_of
from fatigue_db.derivation.state.upkeep import current_state, is_out_of_date, start
from fatigue_db.derivation.tasks import CatalogueStateJob
from fatigue_db.jobs.status import Status


class JudgedCategorySerializer(serializers.Serializer):
    id = serializers.IntegerField(help_text="Of the judgement.")
    category = serializers.IntegerField()
    condition = serializers.CharField(help_text="The subset that it holds for; empty for all.")
    slope = serializers.FloatField()
    evidence = serializers.CharField(help_text="The level of the derivation that it rests on.")
    n = serializers.IntegerField(help_text="The failures that it rests on.")
    out_of_date = serializers.BooleanField(help_text="Whether that evidence has changed since.")


def judged_json(rows: list[Row]) -> dict[str, Any]:
    return {
        key: [
            {"id": one.pk, "category": one.category, "condition": one.condition}
            | {name: getattr(basis, name) for name in JUDGED_BASIS}
            for one, basis in own
        ]
        for key, own in judged_of(rows).items()
        if own
    }


class CatalogueStateSummarySerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(
        allow_null=True, help_text="Null if the data are so few that it was derived at once."
    )
    url = serializers.SerializerMethodField()
    created_by: Any = serializers.CharField(
        source="created_by.username", allow_null=True, help_text="Null if the site started it."
    )

    class Meta:
        model = CatalogueState
        fields = [
            *("id", "url", "status", "progress", "error", "error_code"),
            *("created_by", "created_at", "finished_at", "software_version"),
        ]

    def get_url(self, state: CatalogueState) -> str:
        request = self.context["request"]
        # The site's own states give way to the next, so their addresses would not last.
        if state.created_by_id is None:
            return reverse("api:catalogue-state-latest", request=request)
        return reverse("api:catalogue-state-detail", [state.pk], request=request)


class CatalogueStateSerializer(CatalogueStateSummarySerializer):
    out_of_date = serializers.SerializerMethodField(
        help_text="Whether records, recipes or the software have changed since."
    )
    summary = serializers.SerializerMethodField(help_text="The counts, in one sentence.")
    rows = serializers.SerializerMethodField(help_text="Each detail, then each group, once done.")
    judged = serializers.SerializerMethodField(
        help_text="Today’s judged categories, by the key of their row. Not the standard’s."
    )

    class Meta(CatalogueStateSummarySerializer.Meta):
        fields = [
            *CatalogueStateSummarySerializer.Meta.fields,
            *("out_of_date", "summary", "rows", "judged"),
        ]

    def get_out_of_date(self, state: CatalogueState) -> bool:
        return is_out_of_date(state)

    def get_summary(self, state: CatalogueState) -> str:
        return count_sentence(state.rows) if state.rows else ""

    def get_rows(self, state: CatalogueState) -> list[Row]:
        return state.rows or []

    @extend_schema_field(serializers.DictField(child=JudgedCategorySerializer(many=True)))
    def get_judged(self, state: CatalogueState) -> dict[str, Any]:
        return judged_json(self.get_rows(state))


class CatalogueStateViewSet(ReadOnlyViewSet):
    """States of the whole catalogue: every detail and group, derived by its recipe."""

    def get_queryset(self) -> Any:
        states = CatalogueState.objects.select_related("created_by")
        return states.defer("rows") if self.action == "list" else states

    def get_serializer_class(self) -> type[serializers.BaseSerializer]:
        is_list = self.action == "list"
        return CatalogueStateSummarySerializer if is_list else CatalogueStateSerializer

    @extend_schema(
        request=None,
        responses={202: CatalogueStateSerializer, 429: RefusalSerializer},
        parameters=[LOCATION],
    )
    def create(self, request: Request) -> Response:
        """Queue a state, which is kept. GET its address until `status` is `done` or `failed`."""
        data = self.get_serializer(start(signed_in_user(request))).data
        return Response(data, status.HTTP_202_ACCEPTED, headers={"Location": data["url"]})

    @extend_schema(
        request=None,
        responses={
            200: CatalogueStateSerializer,
            **dict.fromkeys((400, 403, 404, 409), RefusalSerializer),
        },
    )
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop it: it is then `failed`, with the code `cancelled`. For its owner or a curator."""
        state = self.get_object()
        CatalogueStateJob.cancel(signed_in_user(request), state)
        return Response(self.get_serializer(state).data)

    @extend_schema(responses={200: CatalogueStateSerializer, 202: CatalogueStateSerializer})
    @action(detail=False)
    def latest(self, request: Request) -> Response:
        """The latest that is done. If it is out of date, or there is none, the site starts one.

        202 means that the first is under way: ask again.
        """
        self.filter_queryset(self.get_queryset())
        shown = current_state()
        state = shown.state or shown.job or CatalogueState(status=Status.QUEUED)
        code = status.HTTP_200_OK if state.finished else status.HTTP_202_ACCEPTED
        return Response(self.get_serializer(state).data, code)
