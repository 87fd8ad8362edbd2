"""REST views that download searches, evaluations, derivations and the import template."""

from collections.abc import Collection
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request

from fatigue_db.common.filters import StrictFilterSet
from fatigue_db.common.rest import RefusalSerializer
from fatigue_db.exports import derivations, downloads, evaluations
from fatigue_db.records.models import Series
from fatigue_db.records.search import SeriesFilter


def _schema(
    name: str, endings: Collection[str], *error_statuses: int, **schema_options: Any
) -> Any:
    """Return the OpenAPI decorator for a download in the formats `endings`."""
    files = {(200, downloads.MEDIA_TYPES[ending]): OpenApiTypes.BINARY for ending in endings}
    if "json" in endings:
        files[200, downloads.MEDIA_TYPES["json"]] = OpenApiTypes.OBJECT
    ending = OpenApiParameter("ending", str, "path", enum=[*endings], description="The format.")
    return extend_schema(
        operation_id=f"exports_{name}",
        parameters=[ending] if len(endings) > 1 else [],
        responses={**files, **dict.fromkeys((400, *error_statuses), RefusalSerializer)},
        **schema_options,
    )


class Download(GenericAPIView):
    filterset_class: type[StrictFilterSet] = StrictFilterSet
    # A filter set without a model needs a queryset, even if it only rejects every parameter.
    queryset = Series.objects.none()
    pagination_class = None

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Ignore the Accept header: the URL names the format, and errors are always JSON."""
        renderer = self.get_renderers()[0]
        return renderer, renderer.media_type

    def search(self) -> Any:
        """Return the filter set, or raise ValidationError for a bad or unknown query parameter."""
        search = self.filterset_class(self.request.query_params, self.get_queryset())
        if errors := search.parameter_errors():
            raise ValidationError(errors)
        return search


class SearchExport(Download):
    filterset_class = SeriesFilter

    @_schema("search", downloads.WRITERS, 404, 409, filters=True)
    def get(self, request: Request, ending: str) -> Any:
        """The series of a search with the tests that it selects, or their sources as BibTeX."""
        return downloads.search_download(self.search(), ending)


class EvaluationExport(Download):
    @_schema("evaluation", evaluations.WRITERS, 404, 409)
    def get(self, request: Request, pk: int, ending: str) -> Any:
        """A finished evaluation, with its tests as they stood then."""
        self.search()
        return downloads.evaluation_download(pk, ending)


class DerivationExport(Download):
    @_schema("derivation", derivations.WRITERS, 404, 409)
    def get(self, request: Request, pk: int, ending: str) -> Any:
        """A derivation that is done, with every candidate test as it stood then."""
        self.search()
        return downloads.derivation_download(pk, ending)


class TemplateExport(Download):
    @_schema("template", ["xlsx"])
    def get(self, request: Request) -> Any:
        """An empty workbook with every field, to fill in and import."""
        self.search()
        return downloads.template_download()
