"""Adds the error responses that many routes share to the OpenAPI schema."""

from typing import Any

ERROR_CONTENT = {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
ERRORS_OF_ALL_ROUTES = {
    "400": "A parameter or the body is invalid.",
    "401": "The token is missing, unknown or revoked.",
    "404": "There is no such record or page.",
    "406": "The route has no answer of the type that Accept asks for.",
}
ERRORS_OF_WRITES = {
    "403": "The user's role does not allow this.",
    "411": "The body came without Content-Length.",
    "413": "The body is too large.",
    "415": "The route does not take a body of this type.",
}
ERRORS_OF_SOME_ROUTES = {
    "409": "The record's state does not allow this, or it has changed meanwhile.",
    "429": "You have too many unfinished jobs. Try again after the seconds in Retry-After.",
}


def add_common_errors(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Add the shared error responses to every operation. A drf-spectacular postprocessing hook."""
    for operations in result["paths"].values():
        for method, operation in operations.items():
            responses = operation["responses"]
            for status, meaning in (
                ERRORS_OF_ALL_ROUTES | ({} if method == "get" else ERRORS_OF_WRITES)
            ).items():
                response = responses.setdefault(status, {"content": ERROR_CONTENT})
                response["description"] = response.get("description") or meaning
            for status in ERRORS_OF_SOME_ROUTES.keys() & responses.keys():
                response = responses[status]
                response["description"] = (
                    response.get("description") or ERRORS_OF_SOME_ROUTES[status]
                )
            operation["responses"] = dict(sorted(responses.items()))
    return result
