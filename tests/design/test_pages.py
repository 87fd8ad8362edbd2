"""The pages under Design."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.design.support import LIFE, PARAMETER, PATH, SPECTRUM, STEEL, add_series, send
from tests.support import STRESS, WORKED_STRENGTH, errors_at, page_of, rows_of, text_of

LIFE_PAGE, LOW_CYCLE_PAGE = "/design/life/", "/design/low-cycle/"


def figures(page):
    return [text_of(figure) for figure in page.select("#rules .figure")]


def test_three_rules_with_two_plots_and_the_sum(reader):
    page = send(reader, LIFE_PAGE, text=SPECTRUM)
    assert figures(page) == ["D = 0.786", "D = 1.01", "D = 2.51"]
    blocks = rows_of(page.find(id="blocks"))
    assert [row["Endurance N(Sᵢ)"] for row in (blocks[0], blocks[-1])] == ["122,700", "∞"]
    stairs = json.loads(page.find(id="spectrum-figure").string)["data"][0]
    assert (stairs["x"][1:3], stairs["y"][1:3]) == ([2000, 12_000], [180, 150])
    shares = json.loads(page.find(id="share-figure").string)["data"][0]["x"]
    assert (sum(shares), shares[4]) == pytest.approx((100, 100 * 0.2414 / 0.786), abs=0.05)


def test_a_file_on_a_linked_curve_with_gamma_mf(reader):
    file = SimpleUploadedFile("s.csv", "Δσ;Anzahl\n100,5;1000".encode())
    page = send(reader, f"{LIFE_PAGE}?curve=dnv-free:D:ks0.9", file=file, gamma_mf="1.35")
    damage = 3 * 1000 / 2e6 * (100.5 * 1.35 / 81) ** 3
    assert figures(page)[0] == f"D = {damage:.3g}"


def test_a_stored_evaluations_curve(reader, evaluated):
    stored = evaluated("Worked example")
    link = page_of(reader.get(stored.get_absolute_url())).select_one(f"main [href^='{LIFE_PAGE}']")
    page = send(reader, link["href"], text="stress_range,cycles\n30,2e6")
    assert figures(page)[0] == f"D = {(30 / WORKED_STRENGTH) ** 3:.3g}"


def test_a_question_is_answered_for_these_data_only(reader):
    asked = send(reader, LIFE_PAGE, text="stress,cycles\n71,250000")
    assert figures(asked) == []
    answered = send(reader, LIFE_PAGE, asked, **{"answer.stress_is": "amplitude"})
    assert figures(answered)[0] == "D = 1"
    other = send(reader, LIFE_PAGE, answered, text="stress,cycles\n142,250000")
    assert (figures(other), bool(other.select(".question"))) == ([], True)


def test_no_damage_and_no_number(reader):
    calm = send(reader, LIFE_PAGE, text="stress_range,cycles\n40,1e9")
    assert (figures(calm), calm.find(id="share-figure")) == (["No damage"] * 3, None)
    short = send(reader, LIFE_PAGE, text="stress_range,cycles\n900,5")
    assert figures(short) == ["No number"] * 3
    assert short.select(f"#outcome [href='{LOW_CYCLE_PAGE}']")


def test_many_blocks_are_gathered_in_the_plot(reader):
    text = "stress_range,cycles\n" + "".join(f"{60 + n / 4},10\n" for n in range(300))
    page = send(reader, LIFE_PAGE, text=text)
    shares = json.loads(page.find(id="share-figure").string)["data"][0]["x"]
    assert (len(shares), sum(shares)) == (30, pytest.approx(100))


@pytest.mark.parametrize(
    ("values", "field", "cause"),
    [
        ({"text": ""}, None, "Paste your blocks"),
        ({"text": "stress_range,cycles\n"}, None, "spectrum is empty"),
        ({"text": "stress_range,cycles\n90,-4"}, None, "'-4' is negative"),
        ({"category": "<b>7"}, "category", "no category '<b>7'"),
        ({"largest_range": "-1"}, "largest_range", "largest stress range must be"),
        ({"curve": "evaluation", "evaluation": "999"}, "evaluation", "no evaluation with the ID"),
        ({"curve": "hfmi"}, "highest_ratio", "Give the highest R"),
        ({"curve": "hfmi", "highest_ratio": "0.5"}, None, "up to R = 0.15, not for 0.5"),
        ({"curve": "hfmi", "text": "range,R,count\n90,0.1,5\n50,,9"}, "highest_ratio", "Give the"),
        (
            {"curve": "hfmi", "highest_ratio": "0.1", "text": "range,R,count\n90,0.5,5\n50,,9"},
            None,
            "up to R = 0.15, not for 0.5",
        ),
    ],
)
def test_refusals_name_their_cause_and_keep_the_data(reader, values, field, cause):
    values = {"text": SPECTRUM, **values}
    page = send(reader, LIFE_PAGE, **values)
    assert cause in (errors_at(page, field) if field else text_of(page.find(id="answer")))
    assert (figures(page), page.textarea.text.strip()) == ([], values["text"].strip())


def test_low_cycle_life(reader):
    page = send(reader, LOW_CYCLE_PAGE, text=PATH, thickness=10, **STEEL)
    assert text_of(page.find(id="life")) == f"{LIFE:.0f} cycles"
    assert text_of(page.find(id="parameter")) == f"P = {PARAMETER:.0f} MPa"
    line = json.loads(page.find(id="path-figure").string)["data"][1]
    assert (line["x"], line["y"]) == ([0, 15], pytest.approx([400, 340]))


def test_low_cycle_asks_and_refuses(reader):
    text = PATH.replace("_amplitude", "")
    asked = send(reader, LOW_CYCLE_PAGE, text=text, thickness=10, **STEEL)
    answered = send(reader, LOW_CYCLE_PAGE, asked, **{"answer.values_are": "amplitude"})
    assert text_of(answered.find(id="life")) == f"{LIFE:.0f} cycles"
    for change, cause in (
        ({"thickness": 41}, "plates up to 40 mm"),
        ({"thickness": 20}, "needs 7 points"),
        ({"load": "other"}, "only for a uniaxial load"),
        ({"hardening_exponent": ""}, "n′ must be a number"),
    ):
        page = send(reader, LOW_CYCLE_PAGE, answered, **change)
        assert (cause in text_of(page.main), page.find(id="life")) == (True, None)


def test_a_warning_of_short_lives_links_to_the_low_cycle_page(reader, evaluated):
    add_series("Short", STRESS, [2000 + 900 * n for n in range(10)])
    page = page_of(reader.get(evaluated("Short").get_absolute_url()))
    assert page.select(f"#warnings [href='{LOW_CYCLE_PAGE}']")


def test_the_look_up_keeps_its_curves_in_the_address(reader):
    added = reader.get("/design/?curve=en:80&add-curve=dnv-free&add-category=90")
    assert added["Location"] == "/design/?curve=en%3A80&curve=dnv-free%3AD"
    rows = rows_of(page_of(reader.get(added["Location"])).find(id="curves"))
    assert [row["2,000,000"] for row in rows] == ["80.0", "62.4"]
    assert rows[0]["100,000,000"] == "58.9 (32.4)"
    assert "no category '7'" in text_of(page_of(reader.get("/design/?curve=en:7"), 400).main)
