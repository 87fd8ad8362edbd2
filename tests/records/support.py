"""A curator's property, for the tests that need one."""

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.records.own_properties import property_errors, save_property


def add_property(label, *codes, **values):
    definition, details = Property(label=label, **values), Detail.objects.filter(code__in=codes)
    assert property_errors(definition, details) == {}
    save_property(definition, details)
    return definition
