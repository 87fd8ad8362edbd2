"""What the records' serializers share: strict input, the model's rules, versions and doubts."""

import copy
import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.db import models
from rest_framework import serializers
from rest_framework.settings import api_settings

from fatigue_db.common.errors import ConflictError
from fatigue_db.common.filters import MAX_ID
from fatigue_db.common.rest import StrictSerializer
from fatigue_db.common.validation import errors_of

VERSION_MEANING = "Send it back with a change. If the record has changed since, nothing is saved."


class RecordId(serializers.PrimaryKeyRelatedField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(max_value=MAX_ID), **kwargs)


class RowSerializer(StrictSerializer, serializers.ModelSerializer):
    serializer_related_field = RecordId

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            data = {key: self._as_stored(key, value) for key, value in data.items()}
        return super().to_internal_value(data)

    def _as_stored(self, key: str, value: Any) -> Any:
        """Null and empty text both mean unknown."""
        field = self.fields.get(key)
        if isinstance(field, serializers.FloatField) and isinstance(value, bool):
            raise serializers.ValidationError({key: ["A valid number is required."]})
        if isinstance(field, serializers.ChoiceField) and value == "":
            return None
        is_text = isinstance(field, serializers.CharField) and field.allow_blank
        return "" if is_text and value is None else value


def changed_copy(record: models.Model, values: Mapping[str, Any], *unchecked: str) -> Any:
    """The record with these values, if it then keeps the model's rules."""
    changed = copy.copy(record)
    for name, value in values.items():
        setattr(changed, name, value)
    if problems := errors_of(changed, unchecked):
        general = api_settings.NON_FIELD_ERRORS_KEY
        raise serializers.ValidationError(
            {general if name == NON_FIELD_ERRORS else name: p for name, p in problems.items()}
        )
    return changed


class RecordSerializer(RowSerializer):
    """Validation leaves the checked, unsaved record under the key `record`."""

    version = serializers.CharField(required=False, help_text=VERSION_MEANING)
    confirm = serializers.BooleanField(
        write_only=True, required=False, help_text="True saves in spite of warnings."
    )
    # Keys of the answer that say nothing about the record's own values.
    derived: tuple[str, ...] = ()

    def to_representation(self, instance: Any) -> dict[str, Any]:
        values = super().to_representation(instance)
        own = {key: value for key, value in values.items() if key not in self.derived}
        digest = hashlib.sha256(json.dumps(own, sort_keys=True).encode()).hexdigest()
        return {**values, "version": digest[:16]}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        values = dict(attrs)
        version, confirm = values.pop("version", None), values.pop("confirm", False)
        if self.instance is not None:
            self.require_version(self.instance, version)
        checked = self.checked(values)
        if not confirm and (warnings := list(self.doubts(checked))):
            raise ConflictError(
                f'{" ".join(warnings)} Nothing was saved. To save as it is, add "confirm": true.',
                code="unconfirmed",
                warnings=warnings,
            )
        return checked

    def require_version(self, record: Any, version: str | None) -> None:
        current = self.to_representation(record)
        if version is None:
            raise serializers.ValidationError(
                {"version": ["Send the version that you read, so that no one's work is lost."]}
            )
        if version != current["version"]:
            raise ConflictError(
                f"The {record._meta.verbose_name} {record.pk} has been changed since you read it. "
                "Nothing was saved. `current` holds it as it is now.",
                code="changed_meanwhile",
                current=current,
            )

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        return {"record": changed_copy(self.instance or model(), values)}

    def doubts(self, checked: dict[str, Any]) -> Iterable[str]:
        return ()

    def save(self, **more: Any) -> Any:
        record = self.validated_data["record"]
        for name, value in more.items():
            setattr(record, name, value)
        self.store(record)
        return record

    def store(self, record: Any) -> None:
        record.save()
