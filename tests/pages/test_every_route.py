"""Every route and method, walked by every kind of user. A route that is not listed here fails."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from fatigue_db.accounts.models import ApiToken, User
from fatigue_db.analysis.models import Evaluation
from fatigue_db.derivation.judgements import record
from fatigue_db.derivation.state.upkeep import start
from fatigue_db.duplicates.models import current_pairs
from fatigue_db.history.models import Change
from fatigue_db.imports.options import Options
from fatigue_db.imports.submission import submit
from fatigue_db.records.models import Picture, PreviousEvaluation, Series, Source
from fatigue_db.review.decisions import decide
from tests.derivation.support import derive
from tests.duplicates.support import store
from tests.records.support import add_property
from tests.support import picture_file, series_named

# In rising order. A viewer is a visitor where FATIGUE_DB_PUBLIC_READ is set, and an owner is the
# contributor who entered the record.
RANKS = ("visitor", "viewer", "reader", "contributor", "owner", "curator")
REST_METHODS = ("get", "post", "put", "patch", "delete")


def pages(names, rank, post=None):
    """`post` is the rank for a POST, where it differs."""
    return {name: {"get": rank, "post": post or rank} for name in names.split()}


def rest(names, **ranks):
    return {f"api:{name}": ranks for name in names.split()}


# The lowest rank that each route lets in.
ROUTES = {
    **pages("sign-in first-curator choose-password contact imprint plotly-script", "visitor"),
    **pages("health health-jobs", "visitor"),
    **pages("home background fields catalogue catalogue-table detail", "viewer", "reader"),
    **pages("overview section narrow facet-group series series-picture", "viewer", "reader"),
    **pages("sources source evaluations evaluation evaluation-series", "viewer", "reader"),
    **pages("evaluation-progress duplicates duplicate import-progress", "viewer", "reader"),
    **pages("export-search export-evaluation import-template", "viewer", "reader"),
    **pages("compare-methods evaluation-checks evaluation-report", "viewer", "reader"),
    **pages("study-progress influences influence-sources", "viewer", "reader"),
    **pages("catalogue-state catalogue-state-progress export-catalogue-state", "viewer", "reader"),
    **rest("catalogue-state-list", get="viewer", post="reader"),
    **rest("catalogue-state-detail catalogue-state-latest", get="viewer"),
    **pages("design-curves design-overlay", "viewer", "reader"),
    **pages("design-life design-low-cycle", "reader"),
    **pages("derivations derive derivation-freshness", "viewer", "reader"),
    **pages("derivation derivation-print derivation-step derivation-progress", "viewer", "reader"),
    **pages("new-derivation", "reader"),
    **pages("export-derivation", "viewer", "reader"),
    **rest("derivation-list", get="viewer", post="reader"),
    **rest("derivation-detail derivation-tests derivation-influences", get="viewer"),
    **rest("export-derivation recipe-list recipe-detail", get="viewer"),
    **rest("derivation-cancel catalogue-state-cancel", post="owner"),
    **pages("judge-derivation withdraw-judgement", "curator"),
    **rest("judgement-list", get="viewer", post="curator"),
    **rest("judgement-detail", get="viewer"),
    **pages("imports", "viewer", "contributor"),
    **pages("import", "viewer", "owner"),
    **pages("undo-import", "curator"),
    **pages("sign-out account change-password revoke-token", "reader"),
    **pages("new-evaluation evaluate-again own-tests history change", "reader"),
    **pages("new-source matching-sources new-series", "contributor"),
    **pages("edit-source edit-series edit-tests new-previous edit-previous", "owner"),
    **pages("users edit-contact edit-imprint assign-detail delete-series delete-source", "curator"),
    **pages("group sketches sketch-choices", "viewer", "reader"),
    **pages("review review-paper decisions", "contributor"),
    **pages("properties new-property edit-property", "curator"),
    # These answer a GET with 405, to whoever is signed in.
    **pages("cancel-evaluation cancel-derivation cancel-import", "reader", "owner"),
    **pages("cancel-catalogue-state", "reader", "owner"),
    **pages("paste-tests decide answer-decision", "reader", "contributor"),
    **pages("add-collection delete-property", "reader", "curator"),
    **pages("check-tests delete-previous", "reader", "owner"),
    **pages("restore duplicate-verdict user-access user-password-link", "reader", "curator"),
    **rest("api-root schema detail-list detail-detail k-value-list", get="viewer"),
    **rest("evaluation-detail evaluation-results evaluation-tests", get="viewer"),
    **rest("docs duplicate-list duplicate-detail import-detail", get="viewer"),
    **rest("export-search export-evaluation import-template", get="viewer"),
    **rest("import-list", get="viewer", post="contributor"),
    **rest("design-curves", get="viewer"),
    **rest("design-standing", get="viewer", post="reader"),
    **rest("design-life design-low-cycle", post="reader"),
    **rest("import-confirm import-cancel evaluation-cancel", post="owner"),
    **rest("evaluation-comparison evaluation-checks", get="viewer"),
    **rest("evaluation-list influences", get="viewer", post="reader"),
    **rest("source-list series-list", get="viewer", post="contributor"),
    **rest("test-list previous-list", get="viewer", post="owner"),
    **rest(
        "source-detail series-detail", get="viewer", put="owner", patch="owner", delete="curator"
    ),
    **rest("test-detail previous-detail", get="viewer", put="owner", patch="owner", delete="owner"),
    **rest("series-picture", get="viewer", put="owner", delete="owner"),
    **rest("series-assign-detail change-restore duplicate-verdict import-undo", post="curator"),
    **rest("change-list change-detail review-list decision-detail", get="reader"),
    **rest("decision-list", get="reader", post="contributor"),
    **rest("decision-decline", post="contributor"),
    **rest("decision-accept decision-undo collection-add", post="curator"),
    **rest("group-list group-detail collection-detail", get="viewer"),
    **rest("property-list", get="viewer", post="curator"),
    **rest("property-detail", get="viewer", put="curator", patch="curator", delete="curator"),
}
ARGUMENTS = {
    **dict.fromkeys(("secret", "uidb64", "token", "version"), "x"),
    **{"slug": "weld", "table": "8.5", "code": "8.5-1", "ending": "json", "rule": "doubt"},
}
KEYS = {"collection": "wfd", "group": "lap", "recipe": "8.5-1", "": "own_root_face"}


def routes(patterns, namespace=""):
    for entry in patterns:
        if isinstance(entry, URLResolver):
            yield from routes(
                entry.url_patterns, f"{entry.namespace}:" if entry.namespace else namespace
            )
        else:
            yield f"{namespace}{entry.name}", entry


def methods_of(name, route):
    if not name.startswith("api:"):
        return {"get", "post"}
    view = route.callback
    answered = getattr(view, "actions", None) or dir(view.view_class)
    return {method for method in REST_METHODS if method in answered}


@pytest.fixture
def ids(evaluated, queued):
    """For each kind of record one that exists, by a word of its routes' names."""
    owner = User.objects.create_user("owner", role="contributor")
    series = series_named("End plate TB")
    Series.objects.update(entered_by=owner)
    Source.objects.update(entered_by=owner)
    Picture.objects.create(series=series, content_type="image/png", content=picture_file())
    ApiToken.issue(owner)
    store("Copy", *zip(*series.tests.values_list("stress_range", "cycles_n4"), strict=True))
    waiting = queued("End plate TB")
    Evaluation.objects.update(created_by=owner)
    file = SimpleUploadedFile("tests.csv", b"stress_range,cycles\n91,123457\n")
    judged = derive(owner, "8.5-14")
    judge = User.objects.create_user("judge", role="curator")
    return {
        "judge-derivation": judged.pk,
        "judgement": record(judge, judged, 40, "Thin data")[0].pk,
        "derivation": judged.pk,
        "catalogue-state": start(owner).pk,
        "duplicate": current_pairs().get().pk,
        "import": submit(owner, "page", [file], Options(), dry_run=False).pk,
        "decision": decide(owner, [series.pk], {"loading": "torsion"}, versions={}).pk,
        "propert": add_property("Root face", "8.5-1", symbol="c", unit="mm").pk,
        "cancel": waiting.pk,
        "evaluation-series": evaluated("End plate TB", mode="each").pk,
        "evaluat|compare": evaluated("End plate TB").pk,
        "api:previous": PreviousEvaluation.objects.filter(series=series).get().pk,
        "api:test": series.tests.first().pk,
        "change|restore": Change.objects.filter(kind="series").first().pk,
        "user": User.objects.create_user("bystander").pk,
        "source|review-paper": Source.objects.first().pk,
        "": series.pk,
    }


def address_of(name, route, ids):
    pk = next(pk for word, pk in ids.items() if re.search(word, name))
    known = {**ARGUMENTS, "pk": pk, "series_id": ids[""], "previous_id": ids["api:previous"]}
    known |= {"ending": "csv"} if "catalogue-state" in name else {}
    known["key"] = next(key for word, key in KEYS.items() if word in name)
    return reverse(name, kwargs={key: known[key] for key in route.pattern.regex.groupindex})


def test_every_route_is_known():
    found = list(routes(get_resolver().url_patterns))
    assert len(dict(found)) == len(found)
    assert {name: methods_of(name, route) for name, route in found} == {
        name: set(ranks) for name, ranks in ROUTES.items()
    }


@pytest.mark.parametrize("rank", RANKS)
def test_every_route_lets_in_just_whom_it_should(client, settings, ids, rank):
    settings.PUBLIC_READ = rank == "viewer"
    user = None
    if rank not in ("visitor", "viewer"):
        user, _ = User.objects.get_or_create(username=rank, defaults={"role": rank})
    for name, route in routes(get_resolver().url_patterns):
        for method, lowest in ROUTES[name].items():
            with transaction.atomic():
                client.cookies.clear()
                if user:
                    client.force_login(user)
                changes = Change.objects.count()
                body = {"data": {"series": ids[""]}, "content_type": "application/json"}
                sent = body if name.startswith("api:") and method != "get" else {}
                response = getattr(client, method)(address_of(name, route, ids), **sent)
                to_sign_in = response.get("Location", "").startswith("/sign-in/?next=")
                refused = to_sign_in or response.status_code in (401, 403)
                assert refused == (RANKS.index(rank) < RANKS.index(lowest)), (method, name)
                assert not refused or Change.objects.count() == changes, (method, name)
                # Were the record missing, the walk would not have reached its guard.
                needs_a_secret = name in ("first-curator", "revoke-token")
                assert response.status_code != 404 or needs_a_secret, (method, name)
                transaction.set_rollback(True)
