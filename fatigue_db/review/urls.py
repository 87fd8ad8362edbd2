"""URLs and REST routes of the review."""

from django.urls import path

from fatigue_db.review import views
from fatigue_db.review.api import DecisionViewSet, WaitingPaperViewSet

urlpatterns = [
    path("review/", views.queue_page, name="review"),
    path("review/<int:pk>/", views.paper_page, name="review-paper"),
    path("review/decide/", views.decide, name="decide"),
    path("review/decisions/", views.decision_list, name="decisions"),
    path("review/decisions/<int:pk>/", views.answer_decision, name="answer-decision"),
]
viewsets = [("review", WaitingPaperViewSet, "review"), ("decisions", DecisionViewSet, "decision")]
