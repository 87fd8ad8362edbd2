"""Access control for pages and REST routes. Every page needs a sign-in unless it opts out."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django_htmx.http import HttpResponseClientRefresh
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from fatigue_db.accounts.models import User
from fatigue_db.accounts.roles import Role

View = TypeVar("View", bound=Callable[..., HttpResponse])


def open_to_visitors(method: str | None) -> bool:
    """Return whether a request with this HTTP method is allowed without a sign-in."""
    return bool(settings.PUBLIC_READ) and method in SAFE_METHODS


def public_readable(view: View) -> View:
    """Mark a view as readable without a sign-in when FATIGUE_DB_PUBLIC_READ is set."""
    view.only_shows_data = True  # type: ignore[attr-defined]
    return view


class SignInMiddleware(LoginRequiredMiddleware):
    """Requires a sign-in for every page, except public reading of `public_readable` ones.

    REST views exempt themselves from this, and check SignedInOrPublicRead instead.
    """

    def process_view(
        self, request: HttpRequest, view_func: Any, view_args: Any, view_kwargs: Any
    ) -> HttpResponseBase | None:
        if getattr(view_func, "only_shows_data", False) and open_to_visitors(request.method):
            return None
        login_redirect = super().process_view(request, view_func, view_args, view_kwargs)
        if login_redirect and getattr(request, "htmx", False):
            # A redirect would put the sign-in page inside the part that was being refreshed.
            return HttpResponseClientRefresh()
        return login_redirect


class SignedInOrPublicRead(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return request.user.is_authenticated or open_to_visitors(request.method)


def signed_in_user(request: HttpRequest) -> User:
    """Return the request's user, or raise PermissionDenied if nobody is signed in."""
    if not isinstance(request.user, User):
        raise PermissionDenied("Sign in first.")
    return request.user


def require_role(request: HttpRequest, role: Role) -> User:
    """Return the user if they have this role or a higher one, or raise PermissionDenied."""
    user = signed_in_user(request)
    if not user.has_role(role):
        raise PermissionDenied(f"This needs the role {role}; yours is {user.role}.")
    return user


def role_required(
    role: Role,
) -> Callable[[Callable[..., HttpResponse]], Callable[..., HttpResponse]]:
    """Return a view decorator that requires this role or a higher one."""

    def decorate(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
            require_role(request, role)
            return view(request, **arguments)

        return guarded

    return decorate
