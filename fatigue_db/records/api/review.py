"""REST serializers of a series' suggestion, and of its check against the paper."""

from typing import Any

from rest_framework import serializers

from fatigue_db.records.models import PaperCheck, Suggestion, Verdict


class GroundSerializer(serializers.Serializer):
    words = serializers.CharField(help_text="The words, as they stand in the field.")
    field = serializers.CharField(help_text="Where they stand.")
    rule = serializers.CharField(help_text="The name of the rule that read them.")


class WordsOfWarningSerializer(GroundSerializer):
    kind = serializers.CharField(help_text="What they warn of, such as corrosion.")


class SuggestionSerializer(serializers.ModelSerializer):
    """What rules read in the series' text. It never becomes the detail by itself."""

    verdict = serializers.ChoiceField(Verdict.choices)
    group = serializers.SerializerMethodField(help_text="Its key, if the verdict is a group.")
    details = serializers.ListField(
        child=serializers.CharField(), help_text="The codes of the details that remain possible."
    )
    grounds = GroundSerializer(many=True)

    class Meta:
        model = Suggestion
        fields = ["verdict", "group", "details", "grounds"]

    def get_attribute(self, instance: Any) -> Suggestion | None:
        suggestion = getattr(instance, "suggestion", None)
        return suggestion if suggestion and suggestion.verdict else None

    def get_group(self, suggestion: Suggestion) -> str | None:
        return suggestion.group or None


class WordsOfWarningField(serializers.ListSerializer):
    child = WordsOfWarningSerializer()

    def get_attribute(self, instance: Any) -> list[dict[str, str]]:
        suggestion = getattr(instance, "suggestion", None)
        return suggestion.warnings if suggestion else []


class PaperCheckSerializer(serializers.ModelSerializer):
    """A person compared the tests with the paper. It counts only while it has not lapsed."""

    checked_by = serializers.CharField(source="checked_by.username")

    class Meta:
        model = PaperCheck
        fields = ["checked_by", "checked_at", "lapsed"]
