"""Evaluating without saving, in a browser."""

from playwright.sync_api import expect

from tests.live.browsing import create_first_curator, follow, paste
from tests.pages.test_own_tests import WORKED, table
from tests.support import STRESS

DROP = """text => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "tests.txt"));
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def test_paste_then_drop_and_answer_a_question(page, seeded):
    seeded.serve()
    create_first_curator(page, seeded)
    follow(page, "Evaluations")
    follow(page, "Your own tests")
    evaluate = page.get_by_role("button", name="Evaluate")
    page.get_by_label("Paste your tests").focus()
    paste(page, table())
    evaluate.click()
    expect(page.locator("#strength")).to_have_text(WORKED)

    page.evaluate(DROP, table("Stress", [stress / 2 for stress in STRESS]))
    page.get_by_role("radio", name="amplitudes").check()
    expect(page.locator("#strength")).to_have_count(0)
    page.get_by_label("Show over the stored tests of").select_option("8.5-1")
    evaluate.click()
    expect(page.locator("#strength")).to_have_text(WORKED)
    expect(page.locator("#plot .legend")).to_contain_text("Stored tests of 8.5-1")
