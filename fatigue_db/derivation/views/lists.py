"""The list of derivations, and the latest ones on the page of a detail or a group."""

from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.db.models import Count, Max, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from fatigue_db.accounts.access import public_readable
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.lookup import record_or_404
from fatigue_db.common.tables import build_table
from fatigue_db.derivation.columns import derivation_columns
from fatigue_db.derivation.freshness import data_mark, is_out_of_date
from fatigue_db.derivation.models import LARGE_FIELDS, Derivation
from fatigue_db.derivation.recipes import Recipe, general_rules, recipe_of
from fatigue_db.derivation.rules import RULES, Evidence
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.views.new import derive
from fatigue_db.jobs.status import Status

# With more candidates, a page does not wait to learn whether a derivation is out of date.
MAX_TESTS_TO_CHECK_IN_PAGE = 500


class ListFilter(forms.Form):
    subject = forms.ChoiceField(
        label="Detail or group",
        required=False,
        error_messages={"invalid_choice": "The catalogue has no detail or group “%(value)s”."},
    )
    evidence = forms.ChoiceField(required=False, choices=[("", "either"), *Evidence.choices])
    mine = forms.BooleanField(required=False)

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.GET)
        stored = dict(Derivation.objects.values_list("subject_key", "subject_name").distinct())
        wanted = {*stored, request.GET.get("subject")}
        names = {key: str(subject) for key, subject in subjects().items() if key in wanted}
        names |= {key: f"{key} {name}" for key, name in stored.items() if key not in names}
        field: Any = self.fields["subject"]
        field.choices = [("", "all"), *names.items()]


@public_readable
def derivation_list(request: HttpRequest) -> HttpResponse:
    """List the derivations; a POST starts one."""
    if request.method == "POST":
        return derive(request)
    form = ListFilter(request)
    if not form.is_valid():
        raise BadRequest(flatten_errors({name: list(e) for name, e in form.errors.items()}))
    chosen = form.cleaned_data
    rows = Derivation.objects.select_related("created_by").defer(*LARGE_FIELDS, "changes")
    if chosen["subject"]:
        rows = rows.filter(subject_key=chosen["subject"])
    if chosen["evidence"]:
        rows = rows.filter(evidence=chosen["evidence"])
    if chosen["mine"]:
        rows = rows.filter(created_by=request.user.pk)
    empty = "No derivation matches." if any(chosen.values()) else "Nothing has been derived yet."
    context = {
        "form": form,
        "subject": subjects().get(chosen["subject"]),
        "table": build_table(request, rows, derivation_columns(), empty=empty),
    }
    return render(request, "derivation/list.html", context)


@public_readable
@never_cache
def freshness(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the fragment that marks a derivation as out of date, if it is."""
    derivation = record_or_404(Derivation.objects.defer(*LARGE_FIELDS), pk)
    return render(request, "derivation/_freshness.html", {"stale": is_out_of_date(derivation)})


def subject_context(key: str, tests: int) -> dict[str, Any]:
    """Return the context of `_of_subject.html`. `tests` counts the subject's candidates."""
    if key not in subjects():
        return {}
    stored, recipe = Derivation.objects.filter(subject_key=key), recipe_of(key)
    plain = Q(status=Status.DONE, changes={})
    found = stored.aggregate(
        count=Count("pk"),
        **{level: Max("pk", filter=plain & Q(evidence=level)) for level in Evidence.values},
    )
    latest = []
    for pk in filter(None, (found[level] for level in Evidence.values)):
        derivation = stored.defer(*LARGE_FIELDS).get(pk=pk)
        waits = tests > MAX_TESTS_TO_CHECK_IN_PAGE and derivation.history_mark != data_mark()
        stale = not waits and is_out_of_date(derivation)
        latest.append({"derivation": derivation, "stale": stale, "checked_later": waits})
    return {
        "subject": subjects()[key],
        "latest_derivations": latest,
        "checks_later": any(entry["checked_later"] for entry in latest),
        "derivation_count": found["count"],
        "recipe": recipe,
        "own_rules": _own_rules(recipe),
    }


def _own_rules(recipe: Recipe) -> list[tuple[str, str]]:
    """Return the title and the wording of each rule that is not as in the general rules."""
    general, own = general_rules(), []
    for key, setting in recipe.rules.items():
        rule, is_required = RULES[key], key in recipe.required
        if setting != general[key] or is_required:
            wording = rule.in_words(setting) if setting else "Does not apply"
            own.append((rule.title, wording + "; verified evidence must report it" * is_required))
    return own
