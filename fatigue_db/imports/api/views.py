"""REST views for imports."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet
from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from fatigue_db.accounts.access import require_role, signed_in_user
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.rest import RefusalSerializer, StorableJSONParser
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.exchange.datasets import COLLECTIONS, Collection
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.history.models import Route
from fatigue_db.imports import submission, undo
from fatigue_db.imports.api.serializers import (
    CollectionSerializer,
    ImportSerializer,
    ImportSummarySerializer,
    NewImportSerializer,
    UndoSerializer,
)
from fatigue_db.imports.collections import state_of
from fatigue_db.imports.models import Import, visible_imports
from fatigue_db.imports.options import Options
from fatigue_db.imports.tasks import ImportJob

LOCATION = OpenApiParameter("Location", str, "header", description="Its address.", response=[202])


class ImportViewSet(ReadOnlyViewSet):
    """Imported files. One that was only checked is seen by its sender and by curators."""

    queryset = Import.objects.none()
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[Import]:
        return visible_imports(self.request.user).defer("figure")

    def get_serializer_class(self) -> type[BaseSerializer]:
        return ImportSummarySerializer if self.action == "list" else ImportSerializer

    @extend_schema(
        request=NewImportSerializer,
        responses={202: ImportSerializer, **dict.fromkeys((400, 403, 429), RefusalSerializer)},
        parameters=[LOCATION],
    )
    def create(self, request: Request) -> Response:
        """Import a file, or only check it. GET its address until `status` is `done` or `failed`.

        With `problems` or `questions` it fails, and nothing is stored. Needs the role contributor.
        """
        user = require_role(request, Role.CONTRIBUTOR)
        _reject_query_parameters(request)
        if not request.content_type.lower().startswith(MultiPartParser.media_type):
            raise ParseError("Send multipart/form-data, with the file in the field `file`.")
        body = NewImportSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        files, dry_run = request.FILES.getlist("file"), body.validated_data["dry_run"]
        with _as_bad_request():
            job = submission.submit(user, Route.REST, files, body.options(), dry_run)
        return _accepted(request, job)

    @extend_schema(
        request=None,
        responses={202: ImportSerializer, **dict.fromkeys((403, 409, 429), RefusalSerializer)},
        parameters=[LOCATION],
    )
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Import the file of a dry run that is done, without sending it again."""
        user = require_role(request, Role.CONTRIBUTOR)
        _reject_query_parameters(request)
        job = self.get_object()
        if job.error:
            raise ConflictError(f"{job} failed, so it cannot be confirmed. {job.error}")
        with _as_bad_request():
            options = Options.from_json(job.options)
            return _accepted(request, submission.run_again(user, Route.REST, job, options, False))

    @extend_schema(
        request=None,
        responses={200: ImportSerializer, **dict.fromkeys((400, 403, 404, 409), RefusalSerializer)},
    )
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop it: it is then `failed`, with the code `cancelled`, and has added no record."""
        job = self.get_object()
        ImportJob.cancel(signed_in_user(request), job)
        return Response(self.get_serializer(job).data)

    @extend_schema(
        request=UndoSerializer,
        responses={200: ImportSerializer, 403: RefusalSerializer, 409: RefusalSerializer},
    )
    @action(detail=True, methods=["post"], parser_classes=[StorableJSONParser])
    def undo(self, request: Request, pk: str) -> Response:
        """Delete what it added, but for sources that other series cite. Needs the role curator.

        409 names the work done on it since, in `edited_series`, `edited_sources` and
        `judged_pairs`.
        """
        user = require_role(request, Role.CURATOR)
        _reject_query_parameters(request)
        body = UndoSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        seen_change = None if body.validated_data["discard_edits"] else 0
        job = undo.undo(self.get_object(), user, Route.REST, seen_change)
        return Response(self.get_serializer(job).data)


@extend_schema(parameters=[OpenApiParameter("key", str, "path", enum=list(COLLECTIONS))])
class CollectionViewSet(viewsets.GenericViewSet):
    """Published collections of tests that the site can download and import."""

    serializer_class = CollectionSerializer
    parser_classes = [StorableJSONParser, FormParser, MultiPartParser]
    lookup_field = "key"

    @extend_schema(responses={200: CollectionSerializer, 404: RefusalSerializer})
    def retrieve(self, request: Request, key: str) -> Response:
        return Response(self.get_serializer(state_of(_collection(key))).data)

    @extend_schema(
        request=None,
        responses={
            202: ImportSerializer,
            **dict.fromkeys((400, 403, 404, 409, 429), RefusalSerializer),
        },
        parameters=[LOCATION],
    )
    @action(detail=True, methods=["post"])
    def add(self, request: Request, key: str) -> Response:
        """Download it from figshare and import it. Needs the role curator.

        The answer is the import, which may have been under way already. 409 if it is `present`.
        """
        user = require_role(request, Role.CURATOR)
        # If `dry_run` were silently ignored, the collection would be imported.
        if request.data or set(request.query_params) - {"format"}:
            raise ParseError("This takes no body and no parameters.")
        return _accepted(request, submission.add_collection(user, Route.REST, _collection(key)))


def _collection(key: str) -> Collection:
    if key not in COLLECTIONS:
        raise Http404(f"There is no collection {key}. Use {', '.join(COLLECTIONS)}.")
    return COLLECTIONS[key]


def _accepted(request: Request, job: Import) -> Response:
    data = ImportSerializer(job, context={"request": request}).data
    return Response(data, status.HTTP_202_ACCEPTED, headers={"Location": data["url"]})


def _reject_query_parameters(request: Request) -> None:
    """Raise ValidationError for any query parameter except `format`.

    If `?dry_run=true` were silently ignored, the file would be imported.
    """
    if names := sorted(set(request.query_params) - {"format"}):
        raise ValidationError({name: ["Put it in the body, not the URL."] for name in names})


@contextmanager
def _as_bad_request() -> Iterator[None]:
    try:
        yield
    except UnreadableFileError as error:
        raise ValidationError({"non_field_errors": list(error.problems)}) from None
