"""The URLs of the influences page and its REST API."""

from django.urls import path

from fatigue_db.analysis.influences import api, views

urlpatterns = [
    path("influences/", views.influences, name="influences"),
    path("influences/sources.bib", views.cited_sources, name="influence-sources"),
]
api_patterns = [path("influences/", api.InfluenceView.as_view(), name="influences")]
