"""Values and small helpers that many tests share."""

import io
import re
from pathlib import Path

from bs4 import BeautifulSoup
from PIL import Image

from fatigue_db.records.models import Series

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "toe-and-root-71"

# The worked example of the DASt/FOSTA report, table 3-2.
STRESS = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
CYCLES = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
WORKED_STRENGTH = 72.467
END_PLATES = ("End plate A", "End plate B", "End plate LA", "End plate TB")


def series_named(name):
    return Series.objects.get(name=name)


def ids_of(*names):
    return [series_named(name).pk for name in names]


def page_of(response, status=200):
    assert response.status_code == status, response.content[:3000]
    return BeautifulSoup(response.content, "html.parser")


def text_of(element):
    return " ".join(element.get_text().split())


def rows_of(table):
    """A table's rows, each as a dictionary of cell texts by heading."""
    headings = [text_of(heading).removesuffix(" ?") for heading in table.select("th")]
    return [
        dict(zip(headings, map(text_of, row.select("td")), strict=True))
        for row in table.select("tbody tr")
        if not row.select(".empty")
    ]


def rows_under(page, anchor):
    return rows_of(page.find(id=anchor).find_next("table"))


def filled_in(page):
    """What a browser would send from the page's form."""
    form = page.main.select_one("form[method=post]")
    boxes = form.select("input[name]:not([type=checkbox], [type=radio], [type=file], [form])")
    sent = {box["name"]: box.get("value", "") for box in boxes}
    for box in form.select("input[checked]"):
        sent.setdefault(box["name"], []).append(box.get("value", "on"))
    for area in form.select("textarea"):
        sent[area["name"]] = re.sub(r"\r?\n", "\r\n", area.get_text().removeprefix("\n"))
    for menu in form.select("select[name]"):
        sent[menu["name"]] = (menu.select_one("[selected]") or menu.option)["value"]
    return sent


def errors_at(page, name):
    """What the form says beside one field."""
    field = page.find(attrs={"name": name}).find_parent(class_="field")
    return " ".join(map(text_of, field.select(".errorlist, .doubt")))


def picture_file(kind="PNG", size=(40, 30), colour="navy"):
    file = io.BytesIO()
    Image.new("RGB", size, colour).save(file, kind)
    return file.getvalue()
