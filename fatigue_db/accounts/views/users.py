"""Curators' pages for adding users and setting their role."""

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import role_required
from fatigue_db.accounts.forms import NewUserForm, UserAccessForm
from fatigue_db.accounts.invitations import choose_password_path, needs_first_curator
from fatigue_db.accounts.models import User
from fatigue_db.accounts.roles import Role
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.lookup import record_or_404


@never_cache
@role_required(Role.CURATOR)
def user_list(request: HttpRequest) -> HttpResponse:
    """List the users. A POST adds one and shows their password link."""
    form = NewUserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        return _show_link(request, form.save())
    context = {"form": form, "accounts": User.objects.all(), "roles": Role.values}
    return render(request, "accounts/users.html", context)


@require_POST
@role_required(Role.CURATOR)
def change_access(request: HttpRequest, pk: int) -> HttpResponse:
    """Set a user's role and active flag, unless that leaves no curator who can sign in."""
    with transaction.atomic():
        # Two curators who demote each other at once must not both succeed.
        list(User.objects.active_curators().select_for_update())
        form = UserAccessForm(request.POST, instance=record_or_404(User.objects.all(), pk))
        if not form.is_valid():
            raise BadRequest(
                flatten_errors({name: list(errors) for name, errors in form.errors.items()})
            )
        user = form.save()
        if needs_first_curator():
            transaction.set_rollback(True)
            messages.error(request, f"{user} is the only curator who can sign in, and stays one.")
        else:
            state = f"a {user.role}" if user.is_active else "deactivated"
            messages.success(request, f"{user} is now {state}.")
    return redirect("home" if user == request.user and not user.is_curator else "users")


@require_POST
@never_cache
@role_required(Role.CURATOR)
def password_link(request: HttpRequest, pk: int) -> HttpResponse:
    return _show_link(request, record_or_404(User.objects.all(), pk))


def _show_link(request: HttpRequest, user: User) -> HttpResponse:
    link = request.build_absolute_uri(choose_password_path(user))
    return render(request, "accounts/password_link.html", {"account": user, "link": link})
