from django.urls import path

from fatigue_db.records.views import series, sources, tables

urlpatterns = [
    path("series/", tables.overview, name="overview"),
    path("series/<int:pk>/", series.series_page, name="series"),
    path("series/<int:pk>/picture/", series.series_picture, name="series-picture"),
    path("tables/<slug:slug>/", tables.section_table, name="section"),
    path("sources/", sources.source_list, name="sources"),
    path("sources/<int:pk>/", sources.source_page, name="source"),
]
