"""The home page: counts of the stored data, the state of the catalogue, and recent evaluations."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from fatigue_db.accounts.access import public_readable
from fatigue_db.analysis.tables import evaluation_columns, evaluations_with_strength
from fatigue_db.common.tables import build_table
from fatigue_db.derivation.views.state import first_page_context
from fatigue_db.pages.catalogue.columns import overview_rows, table_columns
from fatigue_db.pages.catalogue.holdings import Holdings
from fatigue_db.records.models import Source

RECENT_EVALUATIONS = 5


@public_readable
def home(request: HttpRequest) -> HttpResponse:
    holdings = Holdings()
    everything, columns = holdings.of(), table_columns(brief=True)
    recent = list(evaluations_with_strength()[:RECENT_EVALUATIONS])
    context = {
        "source_count": Source.objects.count(),
        "series_count": everything.series,
        "test_count": everything.tests,
        "unknown": holdings.unknown(),
        "to_review": holdings.suggested_in_catalogue(),
        **first_page_context(),
        "holdings": build_table(request, overview_rows(holdings), columns, per_page=None),
        "recent": build_table(
            request, recent, evaluation_columns(), per_page=None, empty="None yet."
        ),
    }
    return render(request, "pages/home.html", context)
