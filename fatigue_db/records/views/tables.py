"""The tables of a search: the overview, and one for each category of fields."""

from django.db.models import QuerySet

from fatigue_db.catalogue.models import Property
from fatigue_db.records import columns, sections
from fatigue_db.records.models import PreviousEvaluation, PropertyValue, Series
from fatigue_db.records.published import with_their_tests
from fatigue_db.records.queries import counted_for_series, described_series, listed_series
from fatigue_db.records.search.matches import Matches
from fatigue_db.records.search.selection import all_tests


def overview_rows(matches: Matches) -> tuple[QuerySet, columns.Columns]:
    series, shown = listed_series(matches.series()), columns.overview_columns()
    if not matches.selection.selects_tests:
        return series, shown
    matching = counted_for_series(all_tests().filter(matches.test_condition()))
    shown["tests"] = columns.matching_tests_column()
    return series.annotate(matching_count=matching), shown


def section_rows(matches: Matches, section: sections.Section) -> tuple[QuerySet, columns.Columns]:
    series, of_series = matches.series(), section.row_model is Series
    shown = {"id": columns.id_column(), "name": columns.series_column(of_child=not of_series)}
    if section is sections.PROPERTIES:
        held = PropertyValue.objects.filter(series__in=series).values("definition")
        shown["detail"] = columns.column_of(Series, "detail")
        shown |= {p.key: columns.property_column(p) for p in Property.objects.filter(pk__in=held)}
    shown |= columns.section_columns(section)
    if section is sections.TESTS:
        return matches.tests().select_related("series"), shown
    if section is sections.PREVIOUS:
        published = PreviousEvaluation.objects.filter(series__in=series)
        return with_their_tests(published), shown | columns.published_columns()
    return described_series(series), shown
