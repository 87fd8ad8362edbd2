"""Starts a derivation: with one click, again, or from the form for changes."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from fatigue_db.accounts.access import signed_in_user
from fatigue_db.common.filters import id_field
from fatigue_db.common.lookup import record_or_404
from fatigue_db.derivation.changes import MAX_SPLITS
from fatigue_db.derivation.forms import (
    LEVELS,
    SEARCH_HELP,
    DerivationForm,
    starting_values,
    with_another_row,
)
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.picking import SERIES, SOURCE, Picker
from fatigue_db.derivation.recipes import recipe_of
from fatigue_db.derivation.screening import BEST, Screening
from fatigue_db.derivation.subjects import Subject, subjects
from fatigue_db.derivation.submission import submit
from fatigue_db.jobs.quota import TooManyJobsError
from fatigue_db.jobs.status import Status


def derive(request: HttpRequest) -> HttpResponse:
    """Derive a `subject` by its recipe, or repeat the derivation `again`. Errors open the form."""
    subject, earlier, evidence = _requested(request.POST, "again")
    try:
        return redirect(
            submit(
                signed_in_user(request),
                subject,
                evidence,
                earlier.changes if earlier else {},
                name=earlier.name if earlier else "",
                previous=_to_compare_with(earlier),
                from_form=True,
            )
        )
    except ValidationError as error:
        cause = " ".join(error.messages)
    except TooManyJobsError as error:
        cause = str(error)
    messages.error(request, f"Nothing was derived. {cause}")
    start = {"from": earlier.pk} if earlier else {"subject": subject.key}
    return redirect(reverse("new-derivation", query=start | {"evidence": evidence}))


def new_derivation(request: HttpRequest) -> HttpResponse:
    """Show the form for the recipe of `subject`, or for the changes of the derivation `from`.

    `evidence` presets the level, and `series` or `source` a row that leaves it out.
    """
    if not request.GET:
        messages.info(request, "Open the detail or group to derive first.")
        return redirect("catalogue")
    subject, earlier, evidence = _requested(request.GET, "from")
    picker = Picker(subject, earlier.content if earlier else None)
    is_sent = request.method == "POST" and "more" not in request.POST
    data: Any
    if request.method == "POST":
        data = with_another_row(request.POST, request.POST.get("more", ""))
    else:
        changes = _with_exclusions(earlier.changes if earlier else {}, request.GET)
        data = starting_values(picker, changes, earlier.name if earlier else "", evidence)
    form = DerivationForm(data, picker, is_sent)
    is_valid = form.is_valid()
    if is_sent and is_valid and (derivation := _submit(request, form, earlier)):
        return redirect(derivation)
    context = {
        "form": form,
        "has_errors": is_sent or not is_valid,
        "subject": subject,
        "earlier": earlier,
        "recipe": recipe_of(subject.key),
        "most_splits": MAX_SPLITS,
        "search_help": SEARCH_HELP,
        **_candidates_context(picker, data.get("evidence")),
    }
    return render(request, "derivation/new.html", context)


def _requested(given: QueryDict, earlier_name: str) -> tuple[Subject, Derivation | None, str]:
    """Return the subject, the derivation to start from and the level, or raise BadRequest."""
    earlier = None
    if earlier_name in given:
        earlier = record_or_404(Derivation.objects.defer("tests"), _id(given[earlier_name]))
    key = earlier.subject_key if earlier else given.get("subject", "")
    if key not in subjects():
        raise BadRequest(
            f"The catalogue has no detail or group “{key}”."
            if key
            else "Give the subject: a detail’s code, such as 8.5-1, or a group’s key."
        )
    evidence = given.get("evidence") or (earlier.evidence if earlier else None) or BEST
    if evidence not in dict(LEVELS):
        raise BadRequest("The evidence is verified, indicative or best.")
    return subjects()[key], earlier, evidence


def _id(text: object) -> int:
    try:
        return int(id_field().clean(text))
    except ValidationError:
        raise BadRequest("An ID is a positive whole number.") from None


def _to_compare_with(earlier: Derivation | None) -> Derivation | None:
    """Return the derivation that was started from; if that has no result, its own predecessor."""
    return earlier.previous if earlier and earlier.status != Status.DONE else earlier


def _with_exclusions(changes: dict[str, Any], query: QueryDict) -> dict[str, Any]:
    """Return the changes with the series and sources that the query names, yet without reasons."""
    exclude = list(changes.get("exclude", ()))
    for kind in (SOURCE, SERIES):
        for pk in map(_id, query.getlist(kind)):
            if all(entry.get(kind) != pk for entry in exclude):
                exclude.append({kind: pk, "reason": ""})
    return changes | {"exclude": exclude}


def _submit(
    request: HttpRequest, form: DerivationForm, earlier: Derivation | None
) -> Derivation | None:
    """Queue the derivation and return it, or add the errors to the form and return None."""
    try:
        return submit(
            signed_in_user(request),
            form.subject,
            form.cleaned_data["evidence"],
            form.changes(),
            name=form.cleaned_data["name"],
            previous=_to_compare_with(earlier),
            from_form=True,
        )
    except ValidationError as error:
        for name, errors in error.update_error_dict({}).items():
            if name in form.rows:
                form.rows[name].non_form_errors().extend(ValidationError(errors).messages)
            else:
                form.add_error(name if name in form.fields else None, ValidationError(errors))
    except TooManyJobsError as error:
        form.add_error(None, str(error))
    return None


def _candidates_context(picker: Picker, evidence: str | None) -> dict[str, Any]:
    """Return what can be left out, first what the earlier derivation or else the recipe uses."""
    if picker.earlier:
        return {"offered": picker.offered(set(picker.earlier["subsets"][0]["series"]))}
    subject, level = picker.subject, evidence if evidence in dict(LEVELS) else BEST
    screening = Screening.read(subject, recipe_of(subject.key), str(level))
    used = {series.id for series in screening.candidates.holding(screening.funnel.used)}
    return {"offered": picker.offered(used), "levels": screening.levels}
