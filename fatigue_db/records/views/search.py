"""The search page: facets beside a diagram and a table. The URL contains the whole search."""

import re
from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from evaluation.wording import counted, listed
from fatigue_db.accounts.access import public_readable
from fatigue_db.common.errors import flatten_errors
from fatigue_db.common.tables import build_table
from fatigue_db.common.text import is_blank
from fatigue_db.records import sections
from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.diagram import search_diagram
from fatigue_db.records.search.facets import Facet, Facets
from fatigue_db.records.search.labels import COLOURS, DEFAULT_COLOUR, colour_choices
from fatigue_db.records.search.names import subject_of
from fatigue_db.records.search.parameters import GROUPS, TESTS, Group
from fatigue_db.records.views.tables import overview_rows, section_rows

VIEW_PARAMETERS = ("page", "sort", "colour")
# Sent by search.js. Which groups are unfolded is not part of the search or of its URL.
OPEN_GROUPS_HEADER = "Open-Groups"
ANY_TABLE = "any"
ALWAYS_SHOWN = ("q", "table", "detail")
# What the panel's box for a new ratio takes: "t0/ti >= 2", or just "t0/ti".
TYPED_RATIO = re.compile(r"(\w+)\s*/\s*(\w+)\s*(.*)", re.ASCII)


@public_readable
def overview(request: HttpRequest) -> HttpResponse:
    """Show the search page with the diagram and the list of series."""
    return _render_search(request, None)


@public_readable
def section_table(request: HttpRequest, slug: str) -> HttpResponse:
    """Show the search page with the table of one section's fields."""
    return _render_search(request, _section_or_404(slug))


@public_readable
def facet_group(request: HttpRequest, slug: str) -> HttpResponse:
    """Render one group's facets. They are fetched when it is unfolded, as counting is slow."""
    group = next((group for group in GROUPS if group.slug == slug), None)
    if group is None:
        raise Http404(f"There is no such group: choose {listed((g.slug for g in GROUPS), 'or')}.")
    context = _group_context(Facets(_search_filter(request)), group)
    return render(request, "records/facets.html", context)


@public_readable
def narrow(request: HttpRequest) -> HttpResponse:
    """Redirect the submitted search form to the URL of its search, without the empty fields."""
    parameters = {
        name: filled
        for name, values in request.GET.lists()
        if (filled := [text.strip() for text in values if text.strip()])
    }
    tab = parameters.pop("tab", [""])[0]
    if parameters.get("colour") == [DEFAULT_COLOUR]:
        del parameters["colour"]
    # Choosing another table clears the details that were ticked in the previous one.
    tables = parameters.get("table", [ANY_TABLE])
    if parameters.pop("last_table", tables) != tables:
        parameters.pop("detail", None)
    if ratio := TYPED_RATIO.fullmatch(parameters.get("ratio", [""])[0]):
        del parameters["ratio"]
        name, bounds = f"{ratio[1]}/{ratio[2]}", ratio[3]
        if bounds:
            parameters[name] = [bounds]
        else:
            parameters.setdefault("reported", []).append(name)
    url = reverse("section", args=[_section_or_404(tab).slug]) if tab else reverse("overview")
    return redirect(f"{url}?{urlencode(parameters, doseq=True)}" if parameters else url)


def _section_or_404(slug: str) -> sections.Section:
    if slug not in sections.TABLE_SECTIONS:
        raise Http404(f"There is no such table: choose {listed(sections.TABLE_SECTIONS, 'or')}.")
    return sections.TABLE_SECTIONS[slug]


def _search_filter(request: HttpRequest) -> SeriesFilter:
    return SeriesFilter(_without(request.GET, *VIEW_PARAMETERS))


def _without(query: QueryDict, *names: str) -> QueryDict:
    remaining = query.copy()
    for name in names:
        remaining.pop(name, None)
    return remaining


def _render_search(request: HttpRequest, section: sections.Section | None) -> HttpResponse:
    search = _search_filter(request)
    colour = request.GET.get("colour") or DEFAULT_COLOUR
    if colour not in COLOURS:
        raise BadRequest(f"colour: The diagram cannot be coloured by “{colour}”.")
    errors, facets = search.parameter_errors(), Facets(search)
    query = _without(request.GET, "page")
    context = {
        "section": section,
        "sections": sections.TABLE_SECTIONS.values(),
        "colour": colour,
        "search_query": search.data.urlencode(),
        "tab_query": _without(request.GET, "page", "sort").urlencode(),
        "errors": [
            (flatten_errors({name: messages}), _without(query, name).urlencode())
            for name, messages in errors.items()
        ],
        "chips": [
            (words, search.query_without(query, name).urlencode())
            for name, words in search.phrases().items()
        ],
        **_panel_context(request, facets),
    }
    if errors:
        # Browsers log every 400 that a script fetches, though here a user has only mistyped.
        status = 200 if OPEN_GROUPS_HEADER in request.headers else 400
        return render(request, "records/search.html", context, status=status)
    return render(
        request, "records/search.html", context | _results_context(request, facets, context)
    )


def _group_context(facets: Facets, group: Group) -> dict[str, Any]:
    """Return the template context of one group's controls."""
    return {
        "group": group,
        "facets": facets.of_group(group),
        "extra_values": facets.extra_values() if group.slug == sections.EXTRA.slug else None,
    }


def _panel_context(request: HttpRequest, facets: Facets) -> dict[str, Any]:
    """Return the template context of the panel with the facets."""
    unfolded = request.headers.get(OPEN_GROUPS_HEADER)
    groups: list[dict[str, Any]] = []
    for group in GROUPS:
        active = facets.used_in(group)
        is_open = bool(active) if unfolded is None else group.slug in unfolded.split(",")
        is_open |= any(name in facets.errors for name in active)
        controls = _group_context(facets, group) if is_open or active else {"facets": None}
        groups.append({"group": group, "active": len(active), "open": is_open, **controls})
    tables, details = facets.tables(), facets.details()
    shown = [facet for entry in groups for facet in entry["facets"] or ()]
    for facet in (details, *shown):
        if facet.opposite:
            query = _without(request.GET, "page", facet.name)
            query.setlist(facet.opposite, request.GET.getlist(facet.name))
            facet.opposite_query = query.urlencode()
    return {
        "groups": groups,
        "tables": tables,
        "last_table": "table" not in facets.errors
        and next((option.value for option in tables if option.chosen), ANY_TABLE),
        "details": details,
        "other_conditions": _conditions_without_controls(facets, shown),
    }


def _conditions_without_controls(facets: Facets, shown: list[Facet]) -> list[tuple[str, str]]:
    """Return the names and values that the form must send along in hidden fields."""
    in_form = set(ALWAYS_SHOWN) - {"table", "detail"}.intersection(facets.errors)
    # An invalid choice has no checkbox, so it goes here and is not lost.
    in_form |= {facet.name for facet in shown if facet.boxes or not facet.errors}
    parameters = dict(facets.search.data.lists())
    if reported := facets.search.given().get("reported"):
        ticked = {o.value for facet in shown for o in facet.options if o.name == "reported"}
        parameters["reported"] = [name for name in reported if name not in ticked]
    return [
        (name, value)
        for name, values in parameters.items()
        for value in values
        if name not in in_form and not is_blank(value)
    ]


def _results_context(
    request: HttpRequest, facets: Facets, context: dict[str, Any]
) -> dict[str, Any]:
    """Return the template context of the counts, the diagram and the table."""
    search, matches, section = facets.search, facets.matches, context["section"]
    rows, table_columns = section_rows(matches, section) if section else overview_rows(matches)
    empty = "Nothing matches this search." if search.given() else "The database holds none yet."
    table = build_table(request, rows, table_columns, empty=empty)
    series_count, test_count = matches.series_count, matches.test_count
    diagram = None if section else search_diagram(matches, context["colour"])
    test_parameters = search.parameters_of(matches.selection.on(TESTS))
    in_use = map(subject_of, matches.selection.conditions)
    return {
        "table": table,
        "series_count": series_count,
        "found": f"{counted(test_count, 'test')} in {counted(series_count, 'series', 'series')}",
        "diagram": diagram,
        "figure": diagram and diagram.figure,
        "colour_choices": diagram and colour_choices(context["colour"], in_use),
        "screened_query": SeriesFilter(_without(request.GET, "page")).query_without_flagged_tests(),
        "test_query": urlencode(test_parameters, doseq=True),
    }
