"""Every route of the site. Each app lists its own pages."""

from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import DefaultRouter

from fatigue_db.analysis.api.views import EvaluationViewSet
from fatigue_db.analysis.influences import urls as influences
from fatigue_db.analysis.own_tests.views import own_tests
from fatigue_db.catalogue.api import DetailViewSet, KValueViewSet
from fatigue_db.catalogue.group_api import DetailGroupViewSet
from fatigue_db.common.plotly_script import plotly_script
from fatigue_db.derivation import urls as derivation
from fatigue_db.design import urls as design
from fatigue_db.duplicates import urls as duplicates
from fatigue_db.entry.changes.api import ChangeViewSet
from fatigue_db.exports import urls as exports
from fatigue_db.hosting.health import health
from fatigue_db.imports import urls as imports
from fatigue_db.pages.views.rest_docs import RestDocs
from fatigue_db.records import api as records_api
from fatigue_db.review import urls as review

router = DefaultRouter()
router.include_format_suffixes = False
router.register("sources", records_api.SourceViewSet, "source")
router.register("series", records_api.SeriesViewSet, "series")
router.register("tests", records_api.FatigueTestViewSet, "test")
router.register("previous-evaluations", records_api.PreviousEvaluationViewSet, "previous")
router.register("details", DetailViewSet, "detail")
router.register("groups", DetailGroupViewSet, "group")
router.register("properties", records_api.PropertyViewSet, "property")
router.register("k-values", KValueViewSet, "k-value")
router.register("evaluations", EvaluationViewSet, "evaluation")
router.register("history", ChangeViewSet, "change")
for app in (derivation, duplicates, imports, review):
    for route in app.viewsets:
        router.register(*route)

api_patterns = [
    *exports.api_patterns,
    *design.api_patterns,
    *influences.api_patterns,
    *router.urls,
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", RestDocs.as_view(), name="docs"),
]

urlpatterns = [
    path("", include("fatigue_db.catalogue.urls")),
    path("", include("fatigue_db.pages.urls")),
    path("", include("fatigue_db.accounts.urls")),
    path("", include("fatigue_db.records.urls")),
    path("", include("fatigue_db.entry.urls")),
    *(
        path("", include(app))
        for app in (derivation, design, duplicates, exports, imports, influences, review)
    ),
    path("evaluations/own/", own_tests, name="own-tests"),
    path("evaluations/", include("fatigue_db.analysis.urls")),
    path("api/v1/", include((api_patterns, "api"))),
    path("health/", health, name="health"),
    path("health/jobs/", health, {"with_jobs": True}, name="health-jobs"),
    path("scripts/plotly-<str:version>.js", plotly_script, name="plotly-script"),
]

handler400 = "fatigue_db.common.errors.bad_request"
handler403 = "fatigue_db.common.errors.forbidden"
handler404 = "fatigue_db.common.errors.not_found"
handler500 = "fatigue_db.common.errors.server_error"
