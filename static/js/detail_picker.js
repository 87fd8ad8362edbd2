// Picks a detail by its sketch: `await pickDetail({ first: ["8.4-6"], title })` gives its code, or null.
// A button with data-picks-for="ID" does that for the <select> with this id.
"use strict";

(() => {
  const dialog = document.getElementById("detail-picker");
  const heading = document.getElementById("picker-title");
  const list = document.getElementById("picker-list");
  const status = document.getElementById("picker-status");
  const box = dialog.querySelector("input");
  const usualTitle = heading.textContent;
  // By code: the card, where it belongs, and the words that find it.
  const choices = new Map();
  let loading = null;
  let topGroup = null;
  let active = null;
  // The call that is being answered: its `first` codes, and its `resolve`.
  let asked = null;

  const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+(?:[.:][\p{N}]+(?:-[\p{N}]*[a-z]?)?)?/gu) ?? [];
  const shownCards = () => [...list.querySelectorAll('[role="option"]:not([hidden])')];

  // Resolves to whether the choices are there. After a failure, the next call tries again.
  function load() {
    loading ??= fetchChoices().then(() => true, () => {
      loading = null;
      return false;
    });
    return loading;
  }

  async function fetchChoices() {
    // A redirect leads to the sign-in page.
    const response = await fetch(dialog.dataset.choices, { redirect: "error" });
    if (!response.ok) throw new Error(response.statusText);
    list.innerHTML = await response.text();
    for (const card of list.querySelectorAll('[role="option"]')) {
      const { code, words } = card.dataset;
      choices.set(code, { card, home: card.parentElement, words: [code, ...wordsOf(words)] });
    }
    topGroup = list.firstElementChild.cloneNode(true);
    topGroup.lastElementChild.replaceChildren();
    topGroup.firstElementChild.textContent = topGroup.ariaLabel = "Most likely";
    list.prepend(topGroup);
  }

  function narrow() {
    if (!asked || !topGroup) return;
    const typed = wordsOf(box.value);
    // "8.1" means that table, and not 8.10 too.
    const starts = typed.map((word) => (choices.has(`${word}-1`) ? `${word}-` : word));
    for (const { card, home, words } of choices.values()) {
      card.hidden = !starts.every((start) => words.some((word) => word.startsWith(start)));
      home.append(card);
    }
    const onTop = [...new Set([...typed, ...asked.first])].filter((code) => choices.has(code));
    topGroup.lastElementChild.append(...onTop.map((code) => choices.get(code).card));
    for (const group of list.children) group.hidden = !group.querySelector('[role="option"]:not([hidden])');
    const cards = shownCards();
    status.textContent = cards.length ? `${cards.length} of ${choices.size} details.` : "No detail matches.";
    list.scrollTop = 0;
    activate(cards[0]);
  }

  function activate(card) {
    active?.removeAttribute("aria-selected");
    active = card;
    if (!card) return box.removeAttribute("aria-activedescendant");
    card.setAttribute("aria-selected", "true");
    box.setAttribute("aria-activedescendant", card.id);
    card.scrollIntoView({ block: "nearest" });
  }

  // The nearest card in the next row up (-1) or down (1).
  function cardInNextRow(direction) {
    const from = active.getBoundingClientRect();
    const beyond = shownCards()
      .map((card) => {
        const { top, left } = card.getBoundingClientRect();
        return { card, along: Math.round((top - from.top) * direction), across: Math.abs(left - from.left) };
      })
      .filter(({ along }) => along > 0);
    return beyond.sort((a, b) => a.along - b.along || a.across - b.across)[0]?.card;
  }

  function neighbour(step) {
    const cards = shownCards();
    return cards[cards.indexOf(active) + step];
  }

  const MOVES = {
    ArrowLeft: () => neighbour(-1),
    ArrowRight: () => neighbour(1),
    ArrowUp: () => cardInNextRow(-1),
    ArrowDown: () => cardInNextRow(1),
  };

  // Closing gives the focus back to where it was.
  function answer(code) {
    const call = asked;
    asked = null;
    dialog.close();
    call?.resolve(code);
  }

  window.pickDetail = ({ first = [], title = usualTitle } = {}) => new Promise((resolve) => {
    answer(null);
    asked = { first, resolve };
    heading.textContent = title;
    box.value = "";
    status.textContent = "Loading…";
    dialog.showModal();
    box.focus();
    load().then((loaded) => {
      if (loaded) narrow();
      else status.textContent = "The details could not be loaded. Check that you are online and signed in, then open this again.";
    });
  });

  box.addEventListener("input", narrow);
  box.addEventListener("keydown", async (event) => {
    if (event.isComposing || event.shiftKey || event.ctrlKey || event.altKey || event.metaKey) return;
    if (event.key === "Enter") {
      event.preventDefault();
      const call = asked;
      // A quick typist is done before the choices arrive.
      if (!topGroup) await loading;
      if (active && call === asked) answer(active.dataset.code);
    } else if (event.key in MOVES && active) {
      event.preventDefault();
      activate(MOVES[event.key]() ?? active);
    }
  });
  // The page's own shortcuts must not see what is typed here.
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
  dialog.addEventListener("cancel", () => answer(null));
  dialog.addEventListener("close", () => dialog.open || answer(null));
  dialog.querySelector("button").addEventListener("click", () => answer(null));
  list.addEventListener("click", ({ target }) => {
    const card = target.closest('[role="option"]');
    if (card) answer(card.dataset.code);
    else box.focus();
  });

  for (const button of document.querySelectorAll("[data-picks-for]")) {
    const select = document.getElementById(button.dataset.picksFor);
    const image = button.querySelector("img");

    async function showSketch() {
      if (select.value) await load();
      const address = choices.get(select.value)?.card.querySelector("img")?.src;
      image.hidden = !address;
      if (address) image.src = address;
    }

    button.hidden = false;
    button.addEventListener("click", async () => {
      const code = await window.pickDetail({ first: [select.value] });
      if (!code) return;
      // A page that narrows the options gets the chance to offer this one.
      select.dispatchEvent(new CustomEvent("detail-picked", { detail: code }));
      select.value = code;
      select.dispatchEvent(new Event("change", { bubbles: true }));
    });
    // Another field, or a draft that comes back, may set the value too.
    select.form.addEventListener("change", showSketch);
    window.addEventListener("pageshow", showSketch);
  }
})();
