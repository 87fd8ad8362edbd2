"""The sign-in page, and the pages behind the one-time links."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache

from fatigue_db.accounts import invitations
from fatigue_db.accounts.forms import FirstCuratorForm

USED_LINK = (
    "This link has been used, or the server has since printed a newer one. "
    "Sign in, or use the link from the server's latest start."
)


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        no_curator = invitations.needs_first_curator()
        return super().get_context_data(
            no_curator=no_curator, is_hosted=bool(settings.SITE_URL), **kwargs
        )


class ChoosePassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/choose_password.html"
    post_reset_login = True
    post_reset_login_backend = settings.PASSWORD_BACKEND
    success_url = reverse_lazy("home")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None


@login_not_required
@never_cache
def first_curator(request: HttpRequest, secret: str) -> HttpResponse:
    """Create the first curator through the one-time link, and sign them in."""
    if not invitations.is_valid_first_curator_link(secret):
        raise Http404(USED_LINK)
    form = FirstCuratorForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "accounts/first_curator.html", {"form": form})
    with transaction.atomic():
        if not invitations.consume_first_curator_link():
            raise Http404(USED_LINK)
        curator = form.save()
    login(request, curator, settings.PASSWORD_BACKEND)
    messages.success(request, f"You are signed in as the curator “{curator}”.")
    return redirect("home")
