// Keeps a draft of the form for a source, a series, a previous evaluation or a property.

import { Draft } from "./drafts.js";
import { element } from "./elements.js";

const { form } = document.querySelector('input[name="draft"]');
const draft = new Draft(form);
const boxes = [...form.elements].filter((box) => box.name && box.matches('select, textarea, [type="text"]'));
const ticks = [...form.querySelectorAll("[data-in-draft]")];
const nameOf = (tick) => `${tick.name}=${tick.value}`;
// Only the series form has these elements.
const cited = document.getElementById("cited");
const { upload, picture, remove_picture: removePicture } = form.elements;

function typed() {
  return {
    texts: Object.fromEntries(boxes.map((box) => [box.name, box.value])),
    sources: [...(cited?.querySelectorAll(":checked") ?? [])].map((box) => [box.value, box.parentElement.textContent]),
    ticked: ticks.filter((tick) => tick.checked).map(nameOf),
    removesPicture: Boolean(removePicture?.checked),
    // Only note that there is a new picture: a script cannot fill a file input, and sessionStorage is too small for a file.
    hasNewPicture: Boolean(upload?.files.length || picture?.value.startsWith("data:")),
  };
}

function fillIn({ texts, sources, ticked = [], removesPicture }) {
  for (const box of boxes) {
    box.value = texts[box.name] ?? box.value;
    if (box.value) box.closest("details")?.setAttribute("open", "");
  }
  for (const tick of ticks) {
    tick.checked = ticked.includes(nameOf(tick));
    if (tick.checked) tick.closest("details")?.setAttribute("open", "");
  }
  cited?.replaceChildren(...sources.map(tickedSource));
  if (removePicture) removePicture.checked = removesPicture;
}

function tickedSource([value, label]) {
  const box = element("input", { type: "checkbox", name: "sources", value, checked: true });
  return element("li", {}, element("label", {}, box, label));
}

const earlier = draft.cameBack ? null : draft.resume(typed());
if (draft.cameBack) draft.keep(typed());
if (earlier) {
  fillIn(earlier);
  draft.announce(`Your unsaved draft is back.${earlier.hasNewPicture ? " Choose the picture again." : ""}`);
}
for (const name of ["input", "change"]) form.addEventListener(name, () => draft.keep(typed()));
