// What was typed into an entry form, kept for as long as the tab is open or until it is saved.

import { element } from "./elements.js";

export class Draft {
  constructor(form) {
    this.form = form;
    this.note = document.getElementById("draft-note");
    this.address = location.pathname + location.search;
    this.key = `draft:${this.note.dataset.user}:${this.address}`;
    /** True if the page is the response to a POST, and so already shows what was sent. */
    this.cameBack = "notResent" in this.note.dataset;
    for (const link of form.querySelectorAll("[data-drops-draft]")) link.addEventListener("click", () => this.drop());
  }

  keep(typed) {
    const id = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
    this.form.elements.draft.value = id;
    // Disable "Discard it": a stray click would also throw away what was typed after the draft was restored.
    this.note.querySelector("button")?.setAttribute("disabled", "");
    try {
      sessionStorage.setItem(this.key, JSON.stringify({ id, opened: this.form.elements.opened.value, typed }));
    } catch {
      this.show("This browser has no room for a draft. What you type is lost unless you save it.");
    }
  }

  drop() {
    sessionStorage.removeItem(this.key);
  }

  /** Returns the draft's values, or null if there is no draft, it was saved, or it equals `shown`. */
  resume(shown) {
    const draft = JSON.parse(sessionStorage.getItem(this.key));
    if (!draft || savedDrafts().includes(draft.id) || JSON.stringify(draft.typed) === JSON.stringify(shown)) {
      this.drop();
      return null;
    }
    const { opened } = this.form.elements;
    this.isBehind = opened.value !== draft.opened;
    // Send the values that the draft started from, so that the server can tell its edits from other people's.
    opened.value = draft.opened;
    this.form.elements.draft.value = draft.id;
    return draft.typed;
  }

  announce(words) {
    const onclick = () => {
      this.drop();
      location.replace(this.address);
    };
    const behind = this.isBehind ? " The record was saved since; saving will first show you those changes." : "";
    this.show(words + behind, element("button", { type: "button", onclick }, "Discard it"));
  }

  show(words, ...controls) {
    this.note.replaceChildren(element("span", {}, words), ...controls);
    this.note.hidden = false;
  }
}

/** Returns the IDs of the saved drafts, from the cookie that fatigue_db/entry/idempotency.py sets. */
function savedDrafts() {
  return document.cookie.match(/(?:^|; )saved_drafts=([^;]*)/)?.[1].split(".") ?? [];
}
