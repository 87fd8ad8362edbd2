"""The REST serializer of the properties, of which curators can add their own."""

import copy
from typing import Any

from rest_framework import serializers

from fatigue_db.catalogue.models import OWN_PREFIX, Detail, Property
from fatigue_db.records import own_properties
from fatigue_db.records.api.base import RecordSerializer
from fatigue_db.records.api.series import DetailCode

MAX_DETAILS = 1000


class DetailCodes(serializers.ListField):
    child = DetailCode(allow_null=False)

    def get_attribute(self, instance: Property) -> list[Detail]:
        return instance.details


class PropertyDefinitionSerializer(RecordSerializer):
    key = serializers.CharField(
        required=False,
        help_text="Its name in a series' `properties` or `choices`, which never changes. That of "
        f"a new one starts with `{OWN_PREFIX}`, and is made from the label if you give none.",
    )
    choices = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="The texts to choose from; empty for a number.",
    )
    details = DetailCodes(max_length=MAX_DETAILS, help_text="The codes of all that it describes.")
    own = serializers.BooleanField(
        source="is_own", read_only=True, help_text="Added by a curator. Only these can be changed."
    )

    class Meta:
        model = Property
        fields = [
            *("key", "label", "symbol", "unit", "choices", "details", "retired", "own"),
            *("version", "confirm"),
        ]

    def check_record(self, values: dict[str, Any]) -> dict[str, Any]:
        definition = copy.copy(self.instance or Property())
        details = values.pop("details") if "details" in values else definition.details
        for name, value in values.items():
            setattr(definition, name, value)
        if errors := own_properties.property_errors(definition, details):
            raise serializers.ValidationError(errors)
        return {"record": definition, "details": details}

    def store(self, record: Property) -> None:
        own_properties.save_property(record, self.validated_data["details"])
