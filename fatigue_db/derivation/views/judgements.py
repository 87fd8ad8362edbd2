"""The pages on which a curator records a judged category, and withdraws one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from evaluation.categories import CATEGORIES, category_of
from fatigue_db.accounts.access import signed_in_user
from fatigue_db.accounts.models import User
from fatigue_db.common.errors import ConflictError, error_response
from fatigue_db.common.fields import MAX_REMARK_LENGTH
from fatigue_db.common.lookup import record_or_404
from fatigue_db.derivation import judgements
from fatigue_db.derivation.comparisons import PROPOSED, PUBLISHED, TODAY
from fatigue_db.derivation.content import Subset
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.models import Derivation
from fatigue_db.jobs.status import Status

COMPARED = {TODAY: "In the standard", PROPOSED: "Proposed", PUBLISHED: "Published"}


class ReasonForm(forms.Form):
    reason = forms.CharField(
        max_length=MAX_REMARK_LENGTH,
        widget=forms.Textarea({"rows": 4}),
        error_messages={"required": "Give the reason."},
        help_text="Everyone who sees the judgement reads this.",
    )


class JudgementForm(ReasonForm):
    seen = forms.IntegerField(
        min_value=0,
        error_messages=dict.fromkeys(("required", "invalid", "min_value"), "Send the form again."),
    )
    condition = forms.CharField(required=False, strip=False)
    # Nothing is preselected: the step below Δσc is where a judgement starts, not its default.
    category = forms.TypedChoiceField(
        label="Judged category",
        choices=[("", "Choose…"), *((step, step) for step in CATEGORIES)],
        coerce=int,
        error_messages={"required": "Choose a category."},
        help_text="In MPa at 2 million cycles, on the subset’s slope.",
    )


def judge(request: HttpRequest, pk: int) -> HttpResponse:
    user = _curator(request)
    derivation = record_or_404(Derivation.objects.defer("tests"), pk)
    if derivation.status != Status.DONE:
        cause = f"{derivation} is {derivation.status}. A judgement rests on one that is done."
        return error_response(request, 409, "There is nothing to judge", cause)
    form, conflict = JudgementForm(request.POST if request.method == "POST" else None), ""
    if form.is_valid():
        try:
            judgement, _ = judgements.record(user, derivation, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        except ConflictError as error:
            conflict = str(error)
        else:
            messages.success(request, f"The judged category {judgement.category} is recorded.")
            return redirect(f"{derivation.get_absolute_url()}#judgements")
    latest = judgements.history_of(derivation.subject_key).values_list("pk", flat=True).first()
    subsets = judgements.judgeable_subsets(derivation)
    context = {
        "derivation": derivation,
        "symbol": derivation.content["symbol"],
        "form": form,
        "chosen": request.POST.get("condition", ""),
        "conflict": conflict,
        # Correcting a slip must not pass for having read another curator's judgement.
        "seen": form.cleaned_data.get("seen", 0) if form.errors else latest or 0,
        "options": [_option(derivation, *item) for item in subsets.items()],
        "has_other_subsets": len(subsets) < len(derivation.content["subsets"]),
        "out_of_date": is_out_of_date(derivation),
    }
    return render(request, "derivation/judge.html", context, status=_status(form, conflict))


def _option(derivation: Derivation, condition: str, subset: Subset) -> dict[str, Any]:
    result = subset.get("result", {})
    strength = result.get("strength_characteristic")
    return {
        "condition": condition,
        "subset": subset,
        "figures": {**subset, "strength": strength, "evidence": derivation.evidence},
        "step_below": strength and category_of(strength),
        "note": result.get("category_note", "").replace("Δσ", derivation.content["symbol"]),
        "compared": [
            (title, [one for one in subset["compared"] if one["kind"] == kind])
            for kind, title in COMPARED.items()
        ],
    }


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    user = _curator(request)
    judgement = record_or_404(judgements.all_judgements(), pk)
    back = f"{judgement.derivation.get_absolute_url()}#judgements"
    form, conflict = ReasonForm(request.POST if request.method == "POST" else None), ""
    if form.is_valid():
        reason = form.cleaned_data["reason"]
        try:
            judgements.record(
                user, judgement.derivation, None, reason, judgement.condition, seen=pk
            )
        except ConflictError as error:
            conflict, judgement = str(error), judgements.all_judgements().get(pk=pk)
        else:
            messages.success(request, "The judgement is withdrawn.")
            return redirect(back)
    context = {
        "judgement": judgement,
        "basis": judgements.bases_of([judgement])[pk],
        "subject": judgement.derivation.subject,
        "form": form,
        "conflict": conflict,
        "back": back,
    }
    return render(request, "derivation/withdraw.html", context, status=_status(form, conflict))


def _curator(request: HttpRequest) -> User:
    user = signed_in_user(request)
    if not user.is_curator:
        raise PermissionDenied(f"{judgements.ONLY_CURATORS} Your role is {user.role}.")
    return user


def _status(form: forms.Form, conflict: str) -> int:
    return 409 if conflict else 400 if form.errors else 200
