// Sends a form once however often it is clicked, and focuses the first error or warning.
"use strict";

const RESEND_AFTER_MS = 5000;
let sentAt = new WeakMap();

document.addEventListener("submit", (event) => {
  if (event.target.method !== "post" || event.defaultPrevented) return;
  // Block repeats only for a while: after a broken connection the form must work again.
  if (Date.now() - sentAt.get(event.target) < RESEND_AFTER_MS) event.preventDefault();
  else sentAt.set(event.target, Date.now());
});

window.addEventListener("pageshow", () => {
  sentAt = new WeakMap();
});

(document.querySelector('[aria-invalid="true"]') ?? document.querySelector("#doubts a"))?.focus();

// Replace the history entry of a POST, or reloading the page would send the form again.
if (document.querySelector("[data-not-resent]")) history.replaceState(null, "", location.href);
