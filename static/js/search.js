// Updates the search page in place. The server renders all of it, and the URL contains the search.
"use strict";

(() => {
  const status = document.getElementById("search-status");
  const region = () => document.getElementById("search");
  const form = () => document.getElementById("search-form");
  const isBox = (element) => element.matches('input[type="text"], input[type="search"]');
  const isUnfolded = () => document.getElementById("unfold").getAttribute("aria-expanded") === "true";
  const unfold = (open) => document.getElementById("unfold").setAttribute("aria-expanded", open);
  let running = null;
  let shownAddress = location.pathname + location.search;

  async function show(address, { remember }) {
    if (running?.address === address) return;
    running?.controller.abort();
    const mine = (running = { address, controller: new AbortController() });
    const typedBefore = new Map([...form().elements].map((field) => [field, field.value]));
    region().setAttribute("aria-busy", "true");
    try {
      const open = [...form().querySelectorAll("details[open]")].map((group) => group.dataset.group);
      const response = await fetch(address, {
        // "none" keeps the header from being empty, which a proxy might drop.
        headers: { "Open-Groups": open.join() || "none" },
        signal: mine.controller.signal,
        cache: "no-store",
      });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      // The response is the sign-in page or an error page, so go there.
      if (!page.getElementById("search")) return location.assign(response.url);
      if (remember && response.url !== location.href) history.pushState(null, "", response.url);
      shownAddress = location.pathname + location.search;
      replaceWith(page, typedBefore);
    } catch (error) {
      if (error.name !== "AbortError") showFailure();
    } finally {
      if (running === mine) {
        running = null;
        region().removeAttribute("aria-busy");
      }
    }
  }

  function replaceWith(page, typedBefore) {
    const focused = document.activeElement;
    const open = new Set([...form().querySelectorAll("details[open]")].map((group) => group.dataset.group));
    const scrolled = [form(), ...form().querySelectorAll(".details")].map((list) => [list.id, list.scrollTop]);
    const plot = document.getElementById("plot");
    if (plot) Plotly.purge(plot);
    const unfolded = isUnfolded();
    region().replaceWith(document.adoptNode(page.getElementById("search")));
    unfold(unfolded);
    document.title = page.title;
    for (const group of form().querySelectorAll("details")) group.open ||= open.has(group.dataset.group);
    for (const [id, top] of scrolled) document.getElementById(id)?.scrollTo(0, top);
    const twin = twinOf(focused);
    if (twin && isBox(focused)) {
      // Keep what was typed while waiting for the response.
      if (typedBefore.get(focused) !== focused.value) twin.value = focused.value;
      twin.setSelectionRange(focused.selectionStart, focused.selectionEnd);
    }
    twin?.focus({ preventScroll: true });
    status.textContent = document.getElementById("found").textContent;
    document.dispatchEvent(new Event("results-replaced"));
  }

  function twinOf(element) {
    if (element.id) return document.getElementById(element.id);
    if (element.type !== "checkbox") return null;
    return [...region().querySelectorAll("input")].find((box) => box.name === element.name && box.value === element.value);
  }

  // Results that no longer belong to the form beside them must not stay in view.
  function showFailure() {
    const note = Object.assign(document.createElement("p"), {
      className: "note error",
      role: "alert",
      textContent: "The server did not answer. Press Find to try again.",
    });
    document.getElementById("results").replaceChildren(note);
  }

  function sendForm() {
    const filled = [...new FormData(form())].filter(([, value]) => value !== "");
    show(`${form().getAttribute("action")}?${new URLSearchParams(filled)}`, { remember: true });
  }

  document.addEventListener("submit", (event) => {
    if (event.target !== form()) return;
    event.preventDefault();
    sendForm();
  });
  document.addEventListener("change", (event) => {
    if (event.target.form === form() && !isBox(event.target)) sendForm();
  });
  // Not "change": a text box does not fire it for text that replaceWith has put back.
  document.addEventListener("focusout", (event) => {
    const box = event.target;
    setTimeout(() => box.form === form() && isBox(box) && box.value !== box.defaultValue && sendForm());
  });

  document.addEventListener("click", ({ target }) => {
    if (target.closest("#unfold")) unfold(!isUnfolded());
    if (target.closest("#to-results")) unfold(false);
  });
  document.addEventListener("click", (event) => {
    const link = event.target.closest("#search :is([data-live], .sort, .pages a, .tabs a)");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    show(link.href, { remember: true });
  });

  document.addEventListener(
    "toggle",
    async (event) => {
      const waiting = event.target.open && event.target.querySelector("[data-source]");
      if (!waiting) return;
      const response = await fetch(waiting.dataset.source).catch(() => null);
      if (response?.redirected) return location.reload();
      if (!response?.ok) return waiting.replaceChildren("The server did not answer. Fold and unfold to try again.");
      const controls = await response.text();
      if (!waiting.dataset.source) return;
      waiting.innerHTML = controls;
      delete waiting.dataset.source;
    },
    true,
  );

  window.addEventListener("popstate", () => {
    if (location.pathname + location.search !== shownAddress) show(location.href, { remember: false });
  });
})();
