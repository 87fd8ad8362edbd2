"""The manual matches the product."""

import re

import pytest
from django.utils.text import slugify

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / name if name else page
        assert target.is_file(), name
        if anchor:
            assert anchor in map(slugify, re.findall(r"^#+ (.*)", read(target), re.M))


@pytest.mark.parametrize(
    ("sources", "pattern", "page"),
    [
        ("fatigue_db/*.py", r'(?:text|switch)\("([A-Z_]+)"\)', "operating"),
        ("fatigue_db/cli/*.py", r'(?:add|add_argument)\(\s*"(--[a-z-]+)"', "*"),
        ("evaluation/**/*.py", r'(?:Caution|EvaluationError)\(\s*"(\w+)"', "*"),
    ],
    ids=["settings", "flags", "codes"],
)
def test_all_are_documented(sources, pattern, page):
    names = {name for path in ROOT.glob(sources) for name in re.findall(pattern, read(path))}
    assert len(names) >= 6
    manual = "".join(map(read, ROOT.glob(f"docs/{page}.md")))
    assert [name for name in names if name not in manual] == []


def test_the_settings_of_jobs_are_documented_with_their_defaults():
    source = read("fatigue_db/settings.py") + read("fatigue_db/environment.py")
    settings = re.findall(r'whole_number\("(\w*(?:JOB|SQLITE)\w*)", (\d+)', source)
    assert sorted(settings) == sorted(re.findall(r"\| `(\w+)` \| (\d\d+) \|", read("docs/jobs.md")))


def test_the_library_examples_run(capsys):
    exec(re.search(r"```python\n(.*?)```", read("docs/methods.md"), re.S)[1], {})
    assert capsys.readouterr().out.startswith("72.47 71\nRun-out")
