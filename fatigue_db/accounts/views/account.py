"""A user's own account: password and API tokens."""

from django.contrib import messages
from django.contrib.auth.views import PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.accounts.forms import TokenForm
from fatigue_db.accounts.models import ApiToken
from fatigue_db.common.lookup import record_or_404


class ChangePassword(SuccessMessageMixin, PasswordChangeView):
    template_name = "accounts/change_password.html"
    success_url = reverse_lazy("account")
    success_message = "Your password is changed."


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    """Show the account page. A POST issues a new API token."""
    user = signed_in_user(request)
    form = TokenForm(request.POST if request.method == "POST" else None)
    secret = None
    if form.is_valid():
        # Shown in this response only: a redirect would have to store it.
        secret = ApiToken.issue(user, form.cleaned_data["label"])
        form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": user.tokens.all()}
    return render(request, "accounts/account.html", context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    record_or_404(signed_in_user(request).tokens.all(), pk).delete()
    messages.success(request, "The token is revoked.")
    return redirect("account")
