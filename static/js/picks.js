// Keeps the ticked series while the overview is sorted, paged or searched, until they are evaluated.
"use strict";

(() => {
  const KEY = "picked-series";
  const stored = () => JSON.parse(sessionStorage.getItem(KEY) ?? "[]");

  // Ticks left over from one evaluation would slip into the next.
  document.getElementById("new-evaluation")?.addEventListener("submit", () => {
    const evaluated = new URLSearchParams(location.search).getAll("series");
    if (stored().every((id) => evaluated.includes(id))) sessionStorage.removeItem(KEY);
  });

  const form = document.getElementById("picked");
  if (!form) return;
  const boxes = [...document.querySelectorAll('input[type="checkbox"][form="picked"]')];
  const send = form.querySelector('[type="submit"]');
  const clear = form.querySelector('[type="reset"]');
  let picked = new Set(stored());

  function show() {
    const here = new Set(boxes.map((box) => box.value));
    const elsewhere = [...picked].filter((id) => !here.has(id));
    for (const box of boxes) box.checked = picked.has(box.value);
    for (const old of form.querySelectorAll('[type="hidden"]')) old.remove();
    for (const value of elsewhere) {
      form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "series", value }));
    }
    const unseen = elsewhere.length ? ` (${elsewhere.length} not on this page)` : "";
    send.textContent = `Evaluate ${picked.size || ""} ticked series${unseen}`;
    clear.hidden = picked.size === 0;
  }

  function change(edit) {
    edit();
    sessionStorage.setItem(KEY, JSON.stringify([...picked]));
    show();
  }

  for (const box of boxes) {
    box.addEventListener("change", () => change(() => (box.checked ? picked.add(box.value) : picked.delete(box.value))));
  }
  form.addEventListener("reset", () => change(() => picked.clear()));
  window.addEventListener("pageshow", () => {
    picked = new Set(stored());
    show();
  });
  show();
})();
