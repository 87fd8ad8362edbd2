"""REST views of the records."""

from functools import partial
from typing import IO, Any

from django.core.exceptions import ValidationError as DjangoValidationError
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.parsers import BaseParser
from rest_framework.request import Request
from rest_framework.response import Response

from fatigue_db.catalogue.models import Property
from fatigue_db.common.rest import RefusalSerializer
from fatigue_db.history.recording import recording
from fatigue_db.records import models, own_properties, search, services
from fatigue_db.records.api import serializers
from fatigue_db.records.api.properties import PropertyDefinitionSerializer
from fatigue_db.records.api.series import AssignmentSerializer, SeriesSerializer, versioned_series
from fatigue_db.records.api.writable import KEY_HEADER, WritableViewSet
from fatigue_db.records.pictures import MAX_UPLOAD_BYTES, picture_response, validate_picture
from fatigue_db.records.published import prefetch_for_recomputing

ERROR_RESPONSES = dict.fromkeys((400, 403, 409), RefusalSerializer)
KEY_PARAMETER = OpenApiParameter(
    KEY_HEADER,
    location=OpenApiParameter.HEADER,
    description="A text of your own for this one write, such as a UUID. A repeat of the request "
    "with the same key, within a day, saves nothing and answers with the record.",
)


def with_error_responses(view: Any) -> Any:
    """Add the error responses and the retry key to the schema of a viewset's writing actions."""
    serializer = view.serializer_class
    saving = partial(extend_schema, parameters=[KEY_PARAMETER])
    return extend_schema_view(
        create=saving(responses={201: serializer, **ERROR_RESPONSES}),
        update=saving(responses={200: serializer, **ERROR_RESPONSES}),
        partial_update=saving(responses={200: serializer, **ERROR_RESPONSES}),
        destroy=extend_schema(responses={204: None, **ERROR_RESPONSES}),
    )(view)


class PictureParser(BaseParser):
    """Reads the request body as bytes, up to one byte more than the upload limit."""

    media_type = "*/*"

    def parse(self, stream: IO[Any], *args: Any, **kwargs: Any) -> Any:
        return stream.read(MAX_UPLOAD_BYTES + 1)


@with_error_responses
class SourceViewSet(WritableViewSet):
    """Publications that report tests. One that is cited cannot be deleted."""

    queryset = models.Source.objects.all()
    serializer_class = serializers.SourceSerializer
    filterset_class = search.SourceFilter
    curators_only = ("destroy",)

    def perform_destroy(self, instance: Any) -> None:
        services.delete_source(instance)


@with_error_responses
class SeriesViewSet(WritableViewSet):
    """Series of tests. The same filters select series and tests for an evaluation."""

    queryset = versioned_series()
    serializer_class = SeriesSerializer
    filterset_class = search.SeriesFilter
    curators_only = ("destroy", "assign_detail")

    @extend_schema(responses={(200, "image/*"): bytes})
    @action(detail=True, parser_classes=[PictureParser])
    def picture(self, request: Request, pk: str) -> HttpResponse:
        """The picture of a series, where it has one."""
        return picture_response(self.get_object().pk)

    @extend_schema(
        request={"image/*": OpenApiTypes.BINARY}, responses={204: None, **ERROR_RESPONSES}
    )
    @picture.mapping.put
    def replace_picture(self, request: Request, pk: str) -> Response:
        """Send the image file itself as the body."""
        content = request.data if isinstance(request.data, bytes) else b""
        with recording():
            series = self.get_locked_object()
            try:
                picture = validate_picture(content)
            except DjangoValidationError as error:
                raise ValidationError({"picture": error.messages}) from None
            picture.series = series
            picture.save()
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses={204: None, **ERROR_RESPONSES})
    @picture.mapping.delete
    def remove_picture(self, request: Request, pk: str) -> Response:
        """Remove the picture. The history keeps it."""
        with recording():
            models.Picture.objects.filter(series=self.get_locked_object()).delete()
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=AssignmentSerializer, responses={204: None, **ERROR_RESPONSES})
    @action(["post"], detail=False, url_path="assign-detail")
    def assign_detail(self, request: Request) -> Response:
        """Give many series one detail. For curators."""
        body = AssignmentSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        services.assign_detail(body.validated_data["series"], body.validated_data["detail"])
        return Response(status=status.HTTP_204_NO_CONTENT)


@with_error_responses
class FatigueTestViewSet(WritableViewSet):
    """Single tests. Their cycles stand under the criteria N0 to N6."""

    queryset = models.FatigueTest.objects.all()
    serializer_class = serializers.FatigueTestSerializer
    filterset_class = search.FatigueTestFilter


@with_error_responses
class PreviousEvaluationViewSet(WritableViewSet):
    """Strengths that publications derived from a series, as they were printed."""

    queryset = prefetch_for_recomputing(models.PreviousEvaluation.objects.all())
    serializer_class = serializers.PreviousEvaluationSerializer
    filterset_class = search.PreviousEvaluationFilter


@with_error_responses
class PropertyViewSet(WritableViewSet):
    """The numbers and choices that describe the series of a detail. Curators can add their own.

    One that has a value in a series cannot be deleted, but retired.
    """

    queryset = Property.objects.prefetch_related("detail_links__detail")
    serializer_class = PropertyDefinitionSerializer
    lookup_field = "key"
    curators_only = ("create", "update", "partial_update", "destroy")

    def get_locked_object(self) -> Any:
        definition = super().get_locked_object()
        if not definition.is_own:
            raise PermissionDenied(f"“{definition}” is part of the catalogue, and stays as it is.")
        return definition

    def perform_destroy(self, instance: Any) -> None:
        own_properties.delete_property(instance)
