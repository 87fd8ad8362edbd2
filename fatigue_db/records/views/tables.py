"""Rows and columns of the search page's tables: the overview, and one for each section."""

from django.db.models import QuerySet

from fatigue_db.records import columns, sections
from fatigue_db.records.models import PreviousEvaluation, Series
from fatigue_db.records.published import prefetch_for_recomputing
from fatigue_db.records.queries import (
    properties_in_use,
    series_for_list,
    series_with_parts,
    test_count_subquery,
)
from fatigue_db.records.search.matches import Matches
from fatigue_db.records.search.selection import all_tests


def overview_rows(matches: Matches) -> tuple[QuerySet, columns.Columns]:
    """Return the rows and columns of the overview table."""
    series, table_columns = series_for_list(matches.series()), columns.overview_columns()
    if not matches.selection.selects_tests:
        return series, table_columns
    matching = test_count_subquery(all_tests().filter(matches.test_condition()))
    table_columns["tests"] = columns.matching_tests_column()
    return series.annotate(matching_count=matching), table_columns


def section_rows(matches: Matches, section: sections.Section) -> tuple[QuerySet, columns.Columns]:
    """Return the rows and columns of one section's table."""
    series, rows_are_series = matches.series(), section.row_model is Series
    table_columns = {
        "id": columns.id_column(),
        "name": columns.series_column(of_child=not rows_are_series),
    }
    if section is sections.PROPERTIES:
        table_columns["detail"] = columns.column_of(Series, "detail")
        table_columns |= {p.key: columns.property_column(p) for p in properties_in_use(series)}
    table_columns |= columns.section_columns(section)
    if section is sections.TESTS:
        return matches.tests().select_related("series"), table_columns
    if section is sections.PREVIOUS:
        published = PreviousEvaluation.objects.filter(series__in=series)
        return prefetch_for_recomputing(published), table_columns | columns.published_columns()
    return series_with_parts(series), table_columns
