"""URLs of the search, series and source pages."""

from django.urls import path

from fatigue_db.records.views import search, series, sources

urlpatterns = [
    path("series/", search.overview, name="overview"),
    path("series/narrow/", search.narrow, name="narrow"),
    path("series/facets/<slug:slug>/", search.facet_group, name="facet-group"),
    path("series/<int:pk>/", series.series_page, name="series"),
    path("series/<int:pk>/picture/", series.series_picture, name="series-picture"),
    path("tables/<slug:slug>/", search.section_table, name="section"),
    path("sources/", sources.source_list, name="sources"),
    path("sources/<int:pk>/", sources.source_page, name="source"),
]
