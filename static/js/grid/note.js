// The note above the grid. Each replaces the one before.

import { element } from "../elements.js";

export function note(kind, ...content) {
  document.getElementById("grid-note").replaceChildren(element("div", { className: `note ${kind}` }, ...content));
}
