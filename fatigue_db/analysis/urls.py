"""The URLs of the evaluation pages."""

from django.urls import path

from fatigue_db.analysis.views import new, stored, tabs

urlpatterns = [
    path("", stored.evaluation_list, name="evaluations"),
    path("new/", new.new_evaluation, name="new-evaluation"),
    path("<int:pk>/", stored.evaluation_page, name="evaluation"),
    path("<int:pk>/progress/", stored.progress, name="evaluation-progress"),
    path("<int:pk>/cancel/", stored.cancel, name="cancel-evaluation"),
    path("<int:pk>/again/", new.evaluate_again, name="evaluate-again"),
    path("<int:pk>/compare/", tabs.compare_methods, name="compare-methods"),
    path("<int:pk>/checks/", tabs.checks, name="evaluation-checks"),
    path("<int:pk>/report/", tabs.report, name="evaluation-report"),
    path("studies/<int:pk>/progress/", tabs.study_progress, name="study-progress"),
    path("<int:pk>/series/<int:series_id>/", stored.series_outcome_page, name="evaluation-series"),
]
