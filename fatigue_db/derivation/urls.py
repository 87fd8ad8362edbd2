"""The routes of derivations, and of the state of the catalogue."""

from typing import Any

from django.urls import path

from fatigue_db.derivation.api.judgements import JudgementViewSet
from fatigue_db.derivation.api.recipes import RecipeViewSet
from fatigue_db.derivation.api.state import CatalogueStateViewSet
from fatigue_db.derivation.api.views import DerivationViewSet
from fatigue_db.derivation.views import chapter, judgements, lists, new, state

urlpatterns: list[Any] = [
    path("catalogue-state/", state.state_page, name="catalogue-state"),
    path("catalogue-state/progress/", state.progress, name="catalogue-state-progress"),
    path("catalogue-state/<int:pk>/cancel/", state.cancel, name="cancel-catalogue-state"),
    path("catalogue-state/download.<slug:ending>", state.download, name="export-catalogue-state"),
    path("derivations/", lists.derivation_list, name="derivations"),
    path("derivations/", lists.derivation_list, name="derive"),
    path("derivations/new/", new.new_derivation, name="new-derivation"),
    path("derivations/<int:pk>/freshness/", lists.freshness, name="derivation-freshness"),
    path("derivations/<int:pk>/", chapter.chapter_page, name="derivation"),
    path(
        "derivations/<int:pk>/print/",
        chapter.chapter_page,
        {"printing": True},
        name="derivation-print",
    ),
    path("derivations/<int:pk>/progress/", chapter.progress, name="derivation-progress"),
    path("derivations/<int:pk>/funnel/<slug:rule>/", chapter.step_page, name="derivation-step"),
    path("derivations/<int:pk>/cancel/", chapter.cancel, name="cancel-derivation"),
    path("derivations/<int:pk>/judge/", judgements.judge, name="judge-derivation"),
    path("judgements/<int:pk>/withdraw/", judgements.withdraw, name="withdraw-judgement"),
]
viewsets: list[Any] = [
    ("catalogue-states", CatalogueStateViewSet, "catalogue-state"),
    ("derivations", DerivationViewSet, "derivation"),
    ("recipes", RecipeViewSet, "recipe"),
    ("judgements", JudgementViewSet, "judgement"),
]
