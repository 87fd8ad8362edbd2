"""Loading the rules: mistakes in the file, and its fingerprint."""

import pytest

from fatigue_db.catalogue.groups import GROUPS, DetailGroup
from fatigue_db.catalogue.models import Detail
from fatigue_db.suggestions import rules
from fatigue_db.suggestions.rules import RULES_FILE, Rulebook, rulebook

SOURCE = RULES_FILE.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('suggest = "lap"', 'suggest = "laps"', "“welded lap splice”: “laps” is not known"),
        ('{ joint = "lap" }', '{ joint = "lip" }', "“welded lap splice”: “lip” is not known"),
        ('{ joint = "lap" }', '{ joins = "lap" }', "“welded lap splice”: “joins” is not known"),
        ('when = { joint = "lap" }', 'wen = { joint = "lap" }', "“wen” is not known"),
        ('when = { joint = "lap" }', "", "“welded lap splice” has no condition"),
        ('overrides = ["ground"]', 'overrides = ["grund"]', "“grund” is not known"),
        ('read = ["crack"]', 'read = ["stress"]', "“stress” is not known"),
        ('kind = "defects"', 'kind = "flaws"', "“flaws” is not known"),
        ('name = "stud"', 'name = "open hole"', "Two rules have the same name"),
        ("'cruciform*'", "'(a+)+b'", "repeats without a limit"),
        ("'cruciform*'", "'a{2,}'", "repeats without a limit"),
        ("'cruciform*'", "'(cruciform'", "“\\(cruciform” is not a valid phrase"),
    ],
)
def test_a_mistake_in_the_rules_is_named(old, new, message):
    with pytest.raises(ValueError, match=message):
        Rulebook(SOURCE.replace(old, new))


def test_the_rules_suggest_only_details_of_the_catalogue_and_reach_every_group(db):
    suggested = {rule.suggest for rule in rulebook().rules} - {"outside", "none"}
    assert suggested - GROUPS.keys() <= set(Detail.objects.values_list("code", flat=True))
    # A group of one detail is suggested as that detail.
    assert {key for key, group in GROUPS.items() if len(group.details) > 1} <= suggested


def test_the_fingerprint_follows_the_rules_but_not_their_comments():
    assert Rulebook(f"# A comment\n{SOURCE}").fingerprint == rulebook().fingerprint
    assert Rulebook(SOURCE.replace("'doublers?', ", "")).fingerprint != rulebook().fingerprint


def test_the_fingerprint_follows_the_groups_and_the_engine(monkeypatch):
    fingerprints = {rulebook().fingerprint}
    monkeypatch.setitem(GROUPS, "lap", DetailGroup("lap", "Lap", ("8.5-4",)))
    fingerprints.add(Rulebook(SOURCE).fingerprint)
    monkeypatch.setattr(rules, "ENGINE_VERSION", rules.ENGINE_VERSION + 1)
    fingerprints.add(Rulebook(SOURCE).fingerprint)
    assert len(fingerprints) == 3
