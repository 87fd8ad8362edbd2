"""The REST view of the recipes: what a derivation will do, and what may be changed."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers

from fatigue_db.common.filters import StrictFilterSet
from fatigue_db.common.rest import validated_filters
from fatigue_db.common.viewsets import ReadOnlyViewSet
from fatigue_db.derivation.api.content import SETTING, RecipeSerializer, stored, texts
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.recipes import Recipe, recipe_of
from fatigue_db.derivation.rules import RULES, ChoiceRule, Evidence, Rule
from fatigue_db.derivation.subjects import Subject, subjects


class RuleSerializer(serializers.Serializer):
    rule = serializers.CharField(help_text="Its key in `rules`, `required` and the funnel.")
    title = serializers.CharField()
    setting = stored(SETTING, help_text="False if it is off.")
    holds_when = serializers.CharField(allow_null=True, help_text="Null if it is off.")
    options = texts(allow_null=True, help_text="Where its setting is a list: what that may hold.")
    fixed = serializers.BooleanField(help_text="True if `rules` cannot change it.")
    may_be_required = serializers.BooleanField(help_text="Whether `required` may name it.")
    applies_to = texts(help_text="The levels of evidence that it applies to.")
    required_for = texts(help_text="Those that leave out a series which does not report it.")


class SubjectRecipeSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="A detail's code, or a group's key.")
    name = serializers.CharField()
    is_group = serializers.BooleanField()
    recipe = stored(RecipeSerializer)
    rules = RuleSerializer(many=True, help_text="Every rule, in the order of the funnel.")

    def to_representation(self, instance: Subject) -> dict[str, Any]:
        recipe = recipe_of(instance.key)
        return {
            "key": instance.key,
            "name": instance.name,
            "is_group": instance.is_group,
            "recipe": {name: getattr(recipe, name) for name in RecipeSerializer._declared_fields},
            "rules": [_described(rule, recipe) for rule in RULES.values()],
        }


def _described(rule: Rule, recipe: Recipe) -> dict[str, Any]:
    setting = recipe.setting(rule.key)
    levels = [Evidence.VERIFIED.value] if rule.for_verified else Evidence.values
    return {
        "rule": rule.key,
        "title": rule.title,
        "setting": setting,
        "holds_when": rule.in_words(setting) if setting else None,
        "options": list(rule.options) if isinstance(rule, ChoiceRule) else None,
        "fixed": rule.fixed,
        "may_be_required": rule.may_be_unreported and not rule.fixed,
        "applies_to": levels,
        "required_for": [
            level for level in levels if setting and rule.key in recipe.required_for(level)
        ],
    }


@extend_schema_view(
    retrieve=extend_schema(
        parameters=[OpenApiParameter("key", str, "path", enum=list(subjects()))],
    )
)
class RecipeViewSet(ReadOnlyViewSet):
    """How each detail and group is derived, unless a request changes it."""

    serializer_class = SubjectRecipeSerializer
    filter_backends = ()
    lookup_field = "key"
    lookup_value_regex = "[^/]+"

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # The recipes are no queryset, so the filter backend cannot refuse parameters.
        validated_filters(StrictFilterSet(request.query_params, Derivation.objects.none()))

    def get_queryset(self) -> Any:
        return list(subjects().values())

    def get_object(self) -> Subject:
        if (key := self.kwargs["key"]) not in subjects():
            raise Http404(f"There is no detail or group “{key}”.")
        return subjects()[key]
