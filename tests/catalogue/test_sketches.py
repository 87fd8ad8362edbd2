"""The sketches of the details: their files, their symbols, and the pages that show them all."""

import re
from xml.etree import ElementTree

import pytest
from django.core.management import call_command

from fatigue_db.catalogue.drawing import draw_all
from fatigue_db.catalogue.management.commands import draw_sketches
from fatigue_db.catalogue.models import Detail
from fatigue_db.catalogue.sketches import DETAIL_SKETCHES, detail_sketch, sketch_url
from fatigue_db.environment import read_fixture
from tests.support import page_of, text_of

CATALOGUE = read_fixture("catalogue")
CODES = [detail["code"] for detail in CATALOGUE["details"]]
SVG = "{http://www.w3.org/2000/svg}"
SPELT_OUT = {"\N{GREEK SMALL LETTER ALPHA}": "alpha", "θ": "theta"}


def files_in(folder):
    return {path.stem: path.read_text(encoding="utf-8") for path in folder.iterdir()}


FILES = files_in(DETAIL_SKETCHES)


def drawn_symbols(code):
    texts = ElementTree.fromstring(FILES[code]).iter(f"{SVG}text")
    written = ("".join(text.itertext()) for text in texts if text.get("font-style") == "italic")
    return {SPELT_OUT.get(symbol, symbol) for symbol in written}


def own_symbols(detail):
    """The symbols of the detail's dimensions. A ratio such as q/p has two."""
    numbers = (p for p in CATALOGUE["properties"] if not p.get("choices"))
    own = (p["symbol"] for p in numbers if p["key"] in detail["properties"])
    return {part for symbol in own for part in symbol.split("/")}


def used_symbols(detail):
    rows = [*detail.get("categories", ()), *detail.get("proposed", ())]
    texts = (row.get(key, "") for row in rows for key in ("condition", "limits", "size_factor"))
    # In "stress from a Vierendeel model", "a" is no symbol.
    formulas = " ".join(text for text in texts if re.search("[<=>]", text))
    return own_symbols(detail) & set(re.findall(r"[A-Za-z]\w*", formulas))


def test_every_detail_has_a_file_and_no_file_is_left_over():
    assert sorted(FILES) == sorted(CODES)


def test_the_files_are_what_the_command_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(draw_sketches, "DETAIL_SKETCHES", tmp_path)
    (tmp_path / "8.0-1.svg").write_text("no longer drawn")
    call_command("draw_sketches")
    assert files_in(tmp_path) == draw_all() == FILES, "Run ./manage.py draw_sketches."


def test_no_two_are_alike_even_without_their_words():
    shapes = {re.sub(r"<(title|text)\b.*", "", svg) for svg in FILES.values()}
    assert len(shapes) == len(CODES)


def test_the_symbols_of_conditions_limits_and_size_factors_are_drawn_in():
    used = {detail["code"]: used_symbols(detail) for detail in CATALOGUE["details"]}
    assert used["8.4-2"] >= {"L", "alpha"}
    missing = {code: symbols - drawn_symbols(code) for code, symbols in used.items()}
    assert {code: symbols for code, symbols in missing.items() if symbols} == {}


def test_a_sketch_has_no_symbol_that_its_detail_lacks():
    foreign = {d["code"]: drawn_symbols(d["code"]) - own_symbols(d) for d in CATALOGUE["details"]}
    assert {code: symbols for code, symbols in foreign.items() if symbols} == {}


def test_each_is_plain_svg_with_a_crack():
    allowed = {SVG + name for name in ("svg", "title", "g", "path", "ellipse", "text", "tspan")}
    for code, svg in FILES.items():
        assert {element.tag for element in ElementTree.fromstring(svg).iter()} <= allowed, code
        assert not re.search(r" (style|href|on\w+)=|url\(", svg), code
        assert 'stroke="#d55e00"' in svg, code


def test_a_detail_without_a_sketch_shows_its_familys():
    assert sketch_url("8.4-6") == "/static/sketches/details/8.4-6.svg"
    assert sketch_url("8.3-99") == ""
    assert "/static/sketches/butt.svg" in detail_sketch(Detail(code="8.3-99", joint_type="butt"))


@pytest.mark.parametrize("address", ["/catalogue/sketches/", "/catalogue/sketches/choices/"])
def test_sheet_and_picker_show_each_detail_that_is_not_retired(
    reader, address, django_assert_max_num_queries
):
    Detail.objects.filter(code="8.1-1").update(retired=True)
    with django_assert_max_num_queries(8):
        page = page_of(reader.get(address))
    cards = {card.strong.text: card for card in page.select(".sketches > *")}
    assert [card.img["src"] for card in cards.values()] == [sketch_url(c) for c in CODES[1:]]
    assert text_of(cards["8.4-5"]).endswith("Category 40; proposed 56")
    assert text_of(cards["8.5-7a"]).endswith("Not in the standard; proposed 80")
