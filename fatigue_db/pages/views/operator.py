"""The Contact and Imprint pages. They need no sign-in, so a visitor can ask for an account."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fatigue_db.accounts.access import role_required
from fatigue_db.accounts.roles import Role
from fatigue_db.pages.models import OperatorPage


class OperatorPageForm(forms.ModelForm):
    class Meta:
        model = OperatorPage
        fields = ["text"]
        widgets = {"text": forms.Textarea({"rows": 16})}


@login_not_required
def operator_page(request: HttpRequest, name: str) -> HttpResponse:
    return render(request, "pages/operator_page.html", {"page": _page(name)})


@role_required(Role.CURATOR)
def edit_operator_page(request: HttpRequest, name: str) -> HttpResponse:
    page = _page(name)
    form = OperatorPageForm(request.POST if request.method == "POST" else None, instance=page)
    if not form.is_valid():
        return render(request, "pages/operator_page_form.html", {"page": page, "form": form})
    OperatorPage.objects.update_or_create({"text": form.cleaned_data["text"]}, name=name)
    messages.success(request, "The page is saved.")
    return redirect(name)


def _page(name: str) -> OperatorPage:
    return OperatorPage.objects.filter(name=name).first() or OperatorPage(name=name)
