"""Records and withdraws curators' judged categories, and says what each rests on."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Prefetch, QuerySet, Subquery

from evaluation.categories import CATEGORIES, ROUNDING_ALLOWANCE, category_of
from evaluation.wording import listed
from fatigue_db.accounts.models import User
from fatigue_db.common.errors import ConflictError
from fatigue_db.common.fields import MAX_REMARK_LENGTH
from fatigue_db.common.locks import advisory_lock
from fatigue_db.derivation.content import Subset, strength_of
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.models import Derivation, Judgement
from fatigue_db.jobs.status import Status

JUDGEMENT_LOCK = 1993_1_9_4
ONLY_CURATORS = "Only a curator can record or withdraw a judged category."
NOT_THE_STANDARD = "This site’s judgement, not a category of EN 1993-1-9."


@dataclass(frozen=True)
class Basis:
    """The subset that a judgement rests on. `step_below` is the largest category within Δσc."""

    evidence: str
    symbol: str
    n: int
    sources: int
    slope: float
    strength: float | None
    step_below: int | None
    departures: list[str]
    lies_above: bool | None
    out_of_date: bool


def judgeable_subsets(derivation: Derivation) -> dict[str, Subset]:
    """Return the subsets that a judgement can hold for, by its condition: "" for everything.

    A user's split is no condition of the detail, and a group's rules are not those of its details.
    """
    whole, *parts = derivation.content["subsets"]
    is_group = derivation.subject_key not in derivation.content["details"]
    origins = ("recipe",) if is_group else ("catalogue", "recipe")
    return {"": whole} | {part["name"]: part for part in parts if part["origin"] in origins}


def all_judgements() -> QuerySet[Judgement]:
    """Return all, the latest first, with `replaced_by` (an ID or None) and `is_in_force`."""
    later = Judgement.objects.filter(
        derivation__subject_key=OuterRef("derivation__subject_key"),
        condition=OuterRef("condition"),
        pk__gt=OuterRef("pk"),
    )
    withdrawals = Judgement.objects.filter(pk=OuterRef("pk"), category=None)
    judgements: QuerySet[Judgement] = Judgement.objects.annotate(
        replaced_by=Subquery(later.order_by("pk").values("pk")[:1]),
        is_in_force=~Exists(later) & ~Exists(withdrawals),
    )
    # Not joined, so that a derivation's content is read once however often it was judged.
    derivations = Prefetch("derivation", Derivation.objects.defer("tests"))
    return judgements.select_related("created_by").prefetch_related(derivations)


def in_force(keys: Iterable[str]) -> dict[str, list[Judgement]]:
    """Return the judgements in force for each detail or group; that for everything comes first."""
    found: dict[str, list[Judgement]] = {key: [] for key in keys}
    current: dict[str, Any] = {"derivation__subject_key__in": list(found), "is_in_force": True}
    for judgement in sorted(all_judgements().filter(**current), key=lambda one: one.condition):
        found[judgement.derivation.subject_key].append(judgement)
    return found


def history_of(key: str) -> QuerySet[Judgement]:
    """Return every judgement and withdrawal for a detail or a group, the latest first."""
    return all_judgements().filter(derivation__subject_key=key)


def bases_of(judgements: Iterable[Judgement]) -> dict[int, Basis]:
    """Return what each judgement rests on, by its ID."""
    judgements = list(judgements)
    outdated = {one.pk: is_out_of_date(one) for one in {j.derivation for j in judgements}}
    return {j.pk: _basis(j, outdated[j.derivation_id]) for j in judgements}


def _basis(judgement: Judgement, out_of_date: bool) -> Basis:
    derivation, category = judgement.derivation, judgement.category
    subset = judgeable_subsets(derivation)[judgement.condition]
    strength = strength_of(subset)
    return Basis(
        evidence=str(derivation.evidence),
        symbol=derivation.content["symbol"],
        n=subset["n"],
        sources=subset["sources"],
        slope=subset["slope"],
        strength=strength,
        step_below=category_of(strength) if strength else None,
        departures=[entry["text"] for entry in derivation.departures],
        lies_above=category > strength + ROUNDING_ALLOWANCE if category and strength else None,
        out_of_date=out_of_date,
    )


def record(
    user: User,
    derivation: Derivation,
    category: int | None,
    reason: str,
    condition: str = "",
    *,
    seen: int | None = None,
) -> tuple[Judgement, bool]:
    """Record a judgement, or with no category withdraw the one in force for this condition.

    Return it, and whether it is new: a request that repeats the latest adds nothing. `seen` is the
    ID of the subject's latest judgement that the user knows of, or 0.

    Raise PermissionDenied; ValidationError, keyed by what is wrong; or ConflictError if a later
    one than `seen` would be replaced, or there is none to withdraw.
    """
    if not user.is_curator:
        raise PermissionDenied(ONLY_CURATORS)
    reason = reason.strip().replace("\r\n", "\n")
    _validate(derivation, category, reason, condition)
    with transaction.atomic():
        # Other curators wait, so that IDs rise in the order in which judgements appear.
        advisory_lock(JUDGEMENT_LOCK)
        latest = history_of(derivation.subject_key).filter(condition=condition).first()
        if latest and category is None:
            derivation = latest.derivation
        wanted = {
            "derivation": derivation,
            "category": category,
            "reason": reason,
            "created_by": user,
        }
        if latest and all(getattr(latest, name) == value for name, value in wanted.items()):
            return latest, False
        if latest and seen is not None and latest.pk > seen:
            act = f"judged {latest.category}" if latest.category else "withdrawn the judgement"
            raise ConflictError(
                f"Nothing was recorded: {latest.created_by.username} has {act} meanwhile.",
                latest=latest.pk,
            )
        if category is None and not (latest and latest.category):
            raise ConflictError("There is no judgement in force to withdraw for this condition.")
        return Judgement.objects.create(condition=condition, **wanted), True


def _validate(derivation: Derivation, category: int | None, reason: str, condition: str) -> None:
    if derivation.status != Status.DONE:
        message = f"{derivation} is {derivation.status}. A judgement rests on one that is done."
        raise ValidationError({"derivation": message})
    errors = {}
    if category is not None and category not in CATEGORIES:
        errors["category"] = f"Give one of the steps {listed(CATEGORIES, 'or', 20)}."
    if not reason or "\0" in reason or len(reason) > MAX_REMARK_LENGTH:
        errors["reason"] = f"Give the reason as text, in at most {MAX_REMARK_LENGTH:,} characters."
    # A withdrawal may name a condition that only an earlier derivation has.
    if category is not None and condition not in (offered := judgeable_subsets(derivation)):
        names = listed((f"“{name}”" for name in offered if name), "or", 20)
        errors["condition"] = (
            f"Leave it empty for everything together{f', or give {names}' if names else ''}. "
            "A user’s split cannot be judged, and a group’s detail is judged on its own derivation."
        )
    if errors:
        raise ValidationError(errors)
