"""What is read for an evaluation is of one moment. This needs a database with real commits."""

from django.db import connection, connections

from fatigue_db.analysis.queries import take_snapshot
from fatigue_db.common.database import prepare_database
from fatigue_db.records.search.scope import Scope
from fatigue_db.records.starter import offer_starter_data


def test_materials_deleted_between_two_queries_are_still_read(blank):
    prepare_database()
    offer_starter_data(wanted=True)
    other = connections["default"].copy()

    def delete_before_they_are_read(execute, sql, *rest):
        if 'FROM "materials"' in sql:
            other.cursor().execute("DELETE FROM materials")
        return execute(sql, *rest)

    with connection.execute_wrapper(delete_before_they_are_read):
        snapshot = take_snapshot(Scope(filter={}))
    other.close()
    later = take_snapshot(Scope(filter={}))
    assert [own.series[1]["traits"]["material_family"] for own in (snapshot, later)] == [
        "steel",
        None,
    ]
