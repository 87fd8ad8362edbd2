"""REST serializers of the catalogue."""

from rest_framework import serializers

from fatigue_db.catalogue.models import Detail, DetailCategory, KValue, Property, Reevaluation

DETAIL_RELATIONS = ("categories", "property_links__definition", "reevaluations")


class PropertySerializer(serializers.ModelSerializer):
    class Meta:
        model = Property
        fields = ["key", "symbol", "label", "unit"]


class ChoicePropertySerializer(serializers.ModelSerializer):
    choices = serializers.ListField(child=serializers.CharField(), help_text="Its possible values.")

    class Meta:
        model = Property
        fields = ["key", "symbol", "label", "choices"]


class DetailCategorySerializer(serializers.ModelSerializer):
    class Meta:
        model = DetailCategory
        exclude = ["id", "detail", "proposed"]


class ReevaluationSerializer(serializers.ModelSerializer):
    class Meta:
        model = Reevaluation
        exclude = ["id", "details"]


class DetailSerializer(serializers.ModelSerializer):
    categories = DetailCategorySerializer(source="current_categories", many=True, read_only=True)
    proposed_categories = DetailCategorySerializer(many=True, read_only=True)
    properties = PropertySerializer(many=True, read_only=True)
    choice_properties = ChoicePropertySerializer(many=True, read_only=True)
    reevaluations = ReevaluationSerializer(many=True, read_only=True)

    class Meta:
        model = Detail
        fields = [
            *("code", "table", "number", "name", "stress_kind", "welded", "joint_type", "slope"),
            *("basis", "retired", "categories", "proposed_categories", "properties"),
            *("choice_properties", "reevaluations", "requirements"),
        ]


class KValueSerializer(serializers.ModelSerializer):
    class Meta:
        model = KValue
        fields = ["n", "s_known", "s_unknown"]
