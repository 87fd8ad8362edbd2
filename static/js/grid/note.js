// Shows a note above the grid, in place of the previous one.

import { element } from "../elements.js";

export function note(kind, ...content) {
  document.getElementById("grid-note").replaceChildren(element("div", { className: `note ${kind}` }, ...content));
}
