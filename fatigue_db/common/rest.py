"""What all REST routes share: pagination, strict parameters, JSON parsing and error format."""

import json
from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.contrib.django_filters import DjangoFilterExtension
from rest_framework import serializers
from rest_framework.exceptions import (
    ErrorDetail,
    NotAuthenticated,
    ParseError,
    UnsupportedMediaType,
    ValidationError,
)
from rest_framework.pagination import PageNumberPagination
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response

from fatigue_db.common.errors import TOO_LARGE, ConflictError, flatten_errors, too_large_message
from fatigue_db.common.filters import StrictFilterSet

PAGE_PARAMETERS = ("page", "page_size", "format")
MAX_PAGE_SIZE = 1000


class StrictPagination(PageNumberPagination):
    """Page-number pagination that rejects an invalid `page` or `page_size`."""

    page_size = 100
    page_size_query_param = "page_size"
    page_size_query_description = f"Results on a page, from 1 to {MAX_PAGE_SIZE:,}; 100 by default."
    invalid_page_message = "There is no page {page_number}: {message}."

    def get_page_size(self, request: Request) -> int:
        return _positive_parameter(request, "page_size", self.page_size, MAX_PAGE_SIZE)

    def get_page_number(self, request: Request, paginator: Any) -> int:
        return _positive_parameter(request, "page", 1, 10**9)


def _positive_parameter(request: Request, name: str, default: int, maximum: int) -> int:
    value = request.query_params.get(name) or default
    try:
        return int(serializers.IntegerField(min_value=1, max_value=maximum).run_validation(value))
    except ValidationError:
        raise ValidationError(
            {name: [f"Give a whole number from 1 to {maximum:,}, not {value!r}."]}
        ) from None


def validated_filters(search: StrictFilterSet) -> StrictFilterSet:
    """Return the filter set if its parameters are valid, or raise ValidationError."""
    if errors := search.parameter_errors(ignoring=PAGE_PARAMETERS):
        raise ValidationError(errors)
    return search


def refuse_parameters(request: Request) -> None:
    """Raise ValidationError if a request that takes a body has query parameters."""
    if misplaced := sorted(set(request.query_params) - {"format"}):
        message = "Put it in the JSON body, not the URL."
        raise ValidationError({name: [message] for name in misplaced})


class StrictFilterBackend(DjangoFilterBackend):
    """A filter backend that rejects unknown parameters, even on a route without filters."""

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        filter_class = getattr(view, "filterset_class", StrictFilterSet)
        matching: QuerySet = validated_filters(filter_class(request.query_params, queryset)).qs
        return matching


class StrictFilterSchema(DjangoFilterExtension):
    """Makes drf-spectacular document the filters of StrictFilterBackend."""

    target_class = f"{__name__}.StrictFilterBackend"
    priority = 1


class StorableJSONParser(JSONParser):
    """Parses JSON of limited size and depth, and rejects values that a database cannot store."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        if len(body) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise ParseError(too_large_message())
        try:
            parsed = json.loads(body)
            _require_storable(parsed, depth=0)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None
        except ValueError as error:
            raise ParseError(f"The body is not valid JSON: {error}.") from None
        return parsed


def _require_storable(value: Any, depth: int) -> None:
    if depth > 20:
        raise RecursionError
    if isinstance(value, dict | list):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            _require_storable(inner, depth + 1)
    elif isinstance(value, str) and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
        raise ParseError("A text holds a NUL character or half of a surrogate pair.")
    elif isinstance(value, float) and not abs(value) < float("inf"):
        raise ParseError("A number is NaN, infinite or too large, which JSON does not allow.")


class StrictSerializer(serializers.Serializer):
    """Refuses unknown keys: a misspelt option must not be answered as if it were absent."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [k for k in data if k not in self.fields]):
            message = f"There is no such key. Use {', '.join(self.fields)}."
            raise ValidationError({key: [message] for key in unknown})
        return super().to_internal_value(data)


class RefusalSerializer(serializers.Serializer):
    detail = serializers.CharField(help_text="The cause, in words.")


def rest_exception_handler(exception: Exception, context: dict[str, Any]) -> Response | None:
    """Turn an exception into a REST error response. This is DRF's exception handler.

    Every response has a message in `detail`. For invalid input, `problems` lists the errors by key.
    """
    if isinstance(exception, ConflictError):
        return Response({"detail": str(exception), **exception.extra}, 409)
    if isinstance(exception, TOO_LARGE):
        exception = ParseError(too_large_message())
    elif isinstance(exception, UnsupportedMediaType):
        advice = "Send JSON, with the header Content-Type: application/json."
        exception = UnsupportedMediaType("", f"{exception.detail} {advice}")
    elif isinstance(exception, NotAuthenticated):
        exception.detail = ErrorDetail("Send the header “Authorization: Token YOUR-TOKEN”.")
    # Imported here to avoid a cycle: DRF's views import this module's parser as they load.
    from rest_framework.views import exception_handler

    response = exception_handler(exception, context)
    if response is not None and isinstance(exception, ValidationError):
        response.data = {"detail": flatten_errors(response.data), "problems": response.data}
    return response
