"""Base serializers of the records: strict input, model validation, versions and warnings."""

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

VERSION_HELP = "Send it back with a change. If the record has changed since, nothing is saved."


class RecordId(serializers.PrimaryKeyRelatedField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(max_value=MAX_ID), **kwargs)


class RowSerializer(StrictSerializer, serializers.ModelSerializer):
    serializer_related_field = RecordId

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            data = {key: self._normalise_value(key, value) for key, value in data.items()}
        return super().to_internal_value(data)

    def _normalise_value(self, key: str, value: Any) -> Any:
        """Convert null or empty text to the field's own empty value; reject booleans as numbers."""
        field = self.fields.get(key)
        if isinstance(field, serializers.FloatField) and isinstance(value, bool):
            raise serializers.ValidationError({key: ["A valid number is required."]})
        if isinstance(field, serializers.ChoiceField) and value == "":
            return None
        is_text = isinstance(field, serializers.CharField) and field.allow_blank
        return "" if is_text and value is None else value


def validated_copy(record: models.Model, values: Mapping[str, Any], *excluded: str) -> Any:
    """Return a copy of the record with these values, or raise ValidationError if it is invalid.

    The fields in `excluded` are not validated.
    """
    changed = copy.copy(record)
    for name, value in values.items():
        setattr(changed, name, value)
    if errors := errors_of(changed, excluded):
        non_field_key = api_settings.NON_FIELD_ERRORS_KEY
        raise serializers.ValidationError(
            {
                non_field_key if name == NON_FIELD_ERRORS else name: messages
                for name, messages in errors.items()
            }
        )
    return changed


class RecordSerializer(RowSerializer):
    """Validation leaves the checked, unsaved record under the key `record`."""

    version = serializers.CharField(required=False, help_text=VERSION_HELP)
    confirm = serializers.BooleanField(
        write_only=True, required=False, help_text="True saves in spite of warnings."
    )
    # Response keys that are computed from other data, and so do not count towards the version.
    derived: tuple[str, ...] = ()
    # Keys that count only when they have a value, so that a version outlasts their introduction.
    added_later: tuple[str, ...] = ()

    def to_representation(self, instance: Any) -> dict[str, Any]:
        """Return the record's values with `version`, a hash of them."""
        values = super().to_representation(instance)
        left_out = {*self.derived, *(key for key in self.added_later if not values[key])}
        versioned = {key: value for key, value in values.items() if key not in left_out}
        digest = hashlib.sha256(json.dumps(versioned, sort_keys=True).encode()).hexdigest()
        return {**values, "version": digest[:16]}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Check the version and the values. Warnings raise ConflictError unless confirmed."""
        values = dict(attrs)
        version, confirm = values.pop("version", None), values.pop("confirm", False)
        if self.instance is not None:
            self.require_version(self.instance, version)
        validated = self.check_record(values)
        if not confirm and (warnings := list(self.get_warnings(validated))):
            raise ConflictError(
                f'{" ".join(warnings)} Nothing was saved. To save as it is, add "confirm": true.',
                code="unconfirmed",
                warnings=warnings,
            )
        return validated

    def require_version(self, record: Any, version: str | None) -> None:
        """Raise an error unless `version` is the record's current version."""
        current = self.to_representation(record)
        if version is None:
            raise serializers.ValidationError(
                {"version": ["Send the version that you read, so that no one's work is lost."]}
            )
        if not self.is_current(version, current["version"]):
            raise self.changed_meanwhile(record)

    def is_current(self, version: str, current: str) -> bool:
        """Return whether a change that is based on `version` overwrites nothing unseen."""
        return version == current

    def changed_meanwhile(self, record: Any, explanation: str = "") -> ConflictError:
        """Return the error for an outdated version. `explanation` ends with a space."""
        return ConflictError(
            f"The {record._meta.verbose_name} {record.pk} has been changed since you read it. "
            f"{explanation}Nothing was saved. `current` holds it as it is now.",
            code="changed_meanwhile",
            current=self.to_representation(record),
        )

    def check_record(self, values: dict[str, Any]) -> dict[str, Any]:
        """Validate the values and return the validated data, with the unsaved `record`."""
        model: Any = self.Meta.model
        return {"record": validated_copy(self.instance or model(), values)}

    def get_warnings(self, validated: dict[str, Any]) -> Iterable[str]:
        """Return the warnings that the client must confirm before the record is saved."""
        return ()

    def save(self, **extra_values: Any) -> Any:
        record = self.validated_data["record"]
        for name, value in extra_values.items():
            setattr(record, name, value)
        self.store(record)
        return record

    def store(self, record: Any) -> None:
        """Write the validated record. Subclasses add their related rows or locks."""
        record.save()
