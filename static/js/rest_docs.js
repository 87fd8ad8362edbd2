// Swagger UI gives its menu of examples no name that a screen reader could say.
"use strict";

new MutationObserver(() => {
  for (const menu of document.querySelectorAll(".examples-select-element:not([aria-label])")) {
    menu.setAttribute("aria-label", "Examples");
  }
}).observe(document.getElementById("swagger-ui"), { childList: true, subtree: true });
