// Keeps the ticked series while the overview is sorted, paged or searched, until they are used.
"use strict";

(() => {
  const KEY = "picked-series";
  const stored = () => new Set(JSON.parse(sessionStorage.getItem(KEY) ?? "[]"));

  // Clear the ticks once they are used, or they would carry over to the next evaluation.
  document.querySelector("form[data-uses-ticks]")?.addEventListener("submit", () => {
    const used = new URLSearchParams(location.search).getAll("series");
    if ([...stored()].every((id) => used.includes(id))) sessionStorage.removeItem(KEY);
  });

  function show() {
    const form = document.getElementById("picked");
    if (!form) return;
    const picked = stored();
    const boxes = [...document.querySelectorAll('input[type="checkbox"][form="picked"]')];
    const here = new Set(boxes.map((box) => box.value));
    const elsewhere = [...picked].filter((id) => !here.has(id));
    for (const box of boxes) box.checked = picked.has(box.value);
    for (const old of form.querySelectorAll('[type="hidden"][name="series"]')) old.remove();
    for (const value of elsewhere) {
      form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "series", value }));
    }
    const unseen = elsewhere.length ? ` (${elsewhere.length} not on this page)` : "";
    const send = document.getElementById("evaluate-ticked");
    send.textContent = `Evaluate ${picked.size || ""} ticked series${unseen}`;
    send.disabled = picked.size === 0;
    for (const button of form.querySelectorAll('[type="reset"], [data-needs-ticks]')) button.hidden = send.disabled;
  }

  function change(edit) {
    const picked = stored();
    edit(picked);
    sessionStorage.setItem(KEY, JSON.stringify([...picked]));
    show();
  }

  document.addEventListener("change", ({ target }) => {
    if (target.form?.id !== "picked") return;
    change((picked) => (target.checked ? picked.add(target.value) : picked.delete(target.value)));
  });
  document.addEventListener("reset", ({ target }) => target.id === "picked" && change((picked) => picked.clear()));
  document.addEventListener("results-replaced", show);
  window.addEventListener("pageshow", show);
  show();
})();
