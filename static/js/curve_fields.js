// Shows the fields that the chosen family of design curves has, and offers its categories.
"use strict";

(() => {
  const OPTIONAL = ["category", "slope", "yield_strength", "highest_ratio", "size_factor", "evaluation"];

  function adapt(box, familyChanged = false) {
    const control = (name) => box.querySelector(`[data-field="${name}"] :is(input, select)`);
    const family = JSON.parse(box.querySelector("script").textContent)[control("curve").value];
    box.querySelector("[data-shape]").textContent = family.shape;
    // Clear the slope, as the new family may hide the field but still send its value.
    if (familyChanged) control("slope").value = "";
    for (const name of OPTIONAL.filter(control)) control(name).closest("[data-field]").hidden = !family.fields.includes(name);

    const before = control("category");
    const after = document.createElement(family.categories.length ? "select" : "input");
    for (const { name, value } of before.attributes) if (name !== "type") after.setAttribute(name, value);
    // A category that was refused stays in view beside its message.
    const kept = familyChanged || family.categories.includes(before.value) ? [] : [before.value];
    if (family.categories.length) after.append(...[...kept, ...family.categories].map((name) => new Option(name)));
    if (!family.categories.length || kept.length || family.categories.includes(before.value)) after.value = before.value;
    before.replaceWith(after);
  }

  function adaptNew() {
    for (const box of document.querySelectorAll(".curve-fields:not([data-adapted])")) {
      box.dataset.adapted = "";
      adapt(box);
    }
  }

  document.addEventListener("change", ({ target }) => {
    if (target.matches('.curve-fields [data-field="curve"] select')) adapt(target.closest(".curve-fields"), true);
  });
  document.addEventListener("results-replaced", adaptNew);
  document.addEventListener("curve-fields-added", adaptNew);
  adaptNew();
})();
