// Draws design curves on the S-N plot. The server counts the failures below them, from every test.
// The chosen curves are kept in the URL, as #curves=en:71,iiw:90. By default, the series' catalogue curves are shown.
"use strict";

(() => {
  const KEY = "#curves=";
  const panel = () => document.getElementById("design-curves");
  const inAddress = () => (location.hash.startsWith(KEY) ? new URLSearchParams(location.hash.slice(1)).get("curves").split(",") : null);
  let chosen = inAddress();
  let latest = 0;
  let drawn = { traces: [], strengths: [] };
  // The entry grid's figure and rows, which change as they are typed.
  let grid = null;

  function remember() {
    if (chosen) history.replaceState(history.state, "", KEY + chosen.join(","));
  }

  function request(added) {
    const address = new URL(panel().dataset.address, location.href);
    for (const name of chosen ?? []) address.searchParams.append("curve", name);
    for (const field of added) address.searchParams.append(field.name, field.value);
    const tests = document.getElementById("design-tests");
    if (!tests && !grid) return fetch(address);
    const body = new FormData();
    body.set(grid ? "rows" : "tests", grid?.rows ?? tests.textContent);
    body.set("csrfmiddlewaretoken", document.querySelector("[name=csrfmiddlewaretoken]").value);
    return fetch(address, { method: "POST", body });
  }

  async function show(added = []) {
    const place = panel();
    if (!place || !baseFigure()) return;
    const mine = ++latest;
    place.setAttribute("aria-busy", "true");
    const response = await request(added).catch(() => null);
    const text = response?.ok && !response.redirected ? await response.text() : null;
    if (mine !== latest || !place.isConnected) return;
    place.removeAttribute("aria-busy");
    if (text === null) {
      place.replaceChildren(Object.assign(document.createElement("p"), { className: "note error", role: "alert", textContent: "The design curves could not be fetched. Reload the page to try again." }));
      drawn = { traces: [], strengths: [] };
      return draw();
    }
    const focused = place.contains(document.activeElement) && document.activeElement.id;
    place.innerHTML = text;
    for (const field of place.querySelectorAll("input, select")) field.setAttribute("form", "");
    for (const box of place.querySelectorAll("[data-colour]")) box.style.accentColor = box.dataset.colour;
    document.dispatchEvent(new Event("curve-fields-added"));
    if (focused) (document.getElementById(focused)?.checkVisibility() ? document.getElementById(focused) : place.querySelector("summary")).focus({ preventScroll: true });
    drawn = JSON.parse(document.getElementById("design-drawn").textContent);
    if (chosen) chosen = drawn.names.length ? drawn.names : [""];
    remember();
    draw();
  }

  function baseFigure() {
    const carried = document.getElementById(document.getElementById("plot").dataset.figure);
    return carried ? JSON.parse(carried.textContent) : structuredClone(grid?.figure);
  }

  // The axes grow to show each curve at 2 million cycles, where its category is read.
  function draw() {
    const { traces, strengths } = drawn;
    const figure = baseFigure();
    if (!figure) return;
    const widen = (axis, value, margin) => (axis.range = [Math.min(axis.range[0], Math.log10(value) - margin), Math.max(axis.range[1], Math.log10(value) + margin)]);
    for (const strength of strengths) {
      widen(figure.layout.yaxis, strength, 0.15);
      widen(figure.layout.xaxis, 2e6, 0.1);
    }
    drawFigure(document.getElementById("plot"), { ...figure, data: [...figure.data, ...traces] });
  }

  function choose(added) {
    chosen = [...panel().querySelectorAll("[data-curve]:checked")].map((box) => box.dataset.curve);
    if (!chosen.length) chosen = [""];
    show(added);
  }
  const addCurve = () => choose(panel().querySelectorAll(".curve-fields [name]"));

  // Stop the panel's input events in the capturing phase, so that a form around it does not take them for its own.
  document.addEventListener("input", (event) => panel()?.contains(event.target) && event.stopPropagation(), true);
  document.addEventListener("change", ({ target }) => target.matches("[data-curve]") && choose([]));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("#design-curves .curve-fields input")) return;
    event.preventDefault();
    addCurve();
  });
  document.addEventListener("click", ({ target }) => {
    if (target.id === "add-curve") return addCurve();
    // Sorting or paging a table keeps the curves.
    const link = target.closest("a[href^='?']");
    if (link && chosen) link.hash = KEY + chosen.join(",");
  });
  window.addEventListener("hashchange", () => {
    if (!inAddress()) return;
    chosen = inAddress();
    show();
  });
  document.addEventListener("grid-plotted", ({ detail }) => {
    grid = detail;
    panel().hidden = !grid.figure;
    draw();
    show();
  });
  document.addEventListener("results-replaced", () => {
    remember();
    show();
  });
  show();
})();
