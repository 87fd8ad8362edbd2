// Puts a pasted block into the grid, after asking the user whatever the server cannot tell from it.

import { element } from "../elements.js";
import { note } from "./note.js";
import { ask } from "./server.js";

export function takePastes(form, cells) {
  async function place(block, at, answers) {
    let pasted;
    try {
      pasted = await ask(form, form.dataset.paste, { ...answers, block, first_column: at.column });
    } catch (error) {
      pasted = { refusal: error.message };
    }
    if (pasted.refusal) return note("error", `Nothing was pasted. ${pasted.refusal}`);
    if (pasted.questions.length) return question(pasted.questions[0], (more) => place(block, at, { ...answers, ...more }));
    let replaced = 0;
    cells.edit((rows) => {
      while (rows.length < at.row + pasted.rows.length) rows.push({});
      pasted.rows.forEach((cellsOfRow, offset) => {
        const row = rows[at.row + offset];
        replaced += Object.keys(cellsOfRow).some((name) => row[name]);
        Object.assign(row, cellsOfRow);
      });
    });
    const warning = replaced ? ` This replaced values in ${replaced} of the rows; Ctrl+Z undoes it.` : "";
    note(replaced ? "warning" : "", pasted.reading + warning);
    cells.focus(at.row, at.column);
  }

  cells.body.addEventListener("paste", (event) => {
    const at = cells.placeOf(event.target);
    const block = event.clipboardData.getData("text/plain");
    if (!at || !/[\t\r\n]/.test(block.replace(/[\r\n]+$/, ""))) return;
    event.preventDefault();
    place(block, at, {});
  });
}

function question({ key, text, answers, free, alternatives }, go) {
  const buttons = Object.entries({ [key]: answers, ...alternatives }).flatMap(([name, offered]) =>
    Object.entries(offered).map(([value, label]) =>
      element("button", { type: "button", onclick: () => go({ [name]: value }) }, label),
    ),
  );
  if (free) {
    const box = element("input", { ariaLabel: text, size: 10 });
    const send = () => go({ [key]: box.value });
    box.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      send();
    };
    buttons.push(box, element("button", { type: "button", onclick: send }, "Use this"));
  }
  note("warning", element("p", {}, `Before the block is pasted: ${text}`), element("p", { className: "inline" }, ...buttons));
  buttons[0]?.focus();
}
