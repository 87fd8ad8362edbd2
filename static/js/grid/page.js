// The page of tests: checks and plots the grid as it changes, and keeps a draft until it is saved.

import { Draft } from "../drafts.js";
import { element } from "../elements.js";
import { Cells } from "./cells.js";
import { note } from "./note.js";
import { takePastes } from "./paste.js";
import { ask } from "./server.js";

const CHECK_AFTER_MS = 350;
const MAX_FINDINGS_LISTED = 30;

const byId = (id) => document.getElementById(id);
const form = byId("tests-form");
const { columns, rows, report: firstReport } = JSON.parse(byId("grid-data").textContent);
const columnNamed = Object.fromEntries(columns.map((column) => [column.name, column]));
const cells = new Cells(byId("grid"), columns, changed);
const draft = new Draft(form);
let timer;
let latestCheck = 0;

function changed() {
  const now = cells.rows;
  draft.keep(now);
  byId("undo").hidden = !cells.canUndo;
  showFurther(now);
  latestCheck += 1;
  clearTimeout(timer);
  timer = setTimeout(check, CHECK_AFTER_MS);
}

function showFurther(now) {
  const used = now.some((row) => Object.keys(row).some((name) => columnNamed[name]?.further));
  Object.assign(byId("further"), { disabled: used, checked: used || byId("further").checked });
  cells.table.classList.toggle("with-further", byId("further").checked);
}

async function check() {
  const mine = ++latestCheck;
  try {
    const report = await ask(form, form.dataset.check, { rows: JSON.stringify(cells.rows) });
    if (mine === latestCheck) show(report);
  } catch (error) {
    note("error", error.message);
  }
}

function show(report, { everyRow = false } = {}) {
  for (const box of cells.body.querySelectorAll("[title]:is(input)")) {
    for (const name of ["aria-invalid", "data-doubted", "title"]) box.removeAttribute(name);
  }
  const typing = everyRow ? null : cells.placeOf(document.activeElement);
  const findings = report.series_doubts.map((words) => element("li", { className: "doubt" }, words));
  for (const [kind, found] of [["problem", report.problems], ["doubt", report.doubts]]) {
    for (const [row, messages] of Object.entries(found)) {
      for (const [column, message] of Object.entries(messages)) {
        const box = cells.box(row, column);
        // Do not mark the empty cells of the row that is still being typed.
        if (!box || (typing?.row === Number(row) && !box.value)) continue;
        box.setAttribute(kind === "problem" ? "aria-invalid" : "data-doubted", "true");
        box.title = message;
        const words = `Row ${Number(row) + 1}, ${columnNamed[column].label}: ${message}`;
        const jump = element("button", { type: "button", className: "plain", onclick: () => cells.focus(row, column) }, words);
        findings.push(element("li", { className: kind }, jump));
      }
    }
  }
  const unlisted = findings.length - MAX_FINDINGS_LISTED;
  byId("findings").replaceChildren(...findings.slice(0, MAX_FINDINGS_LISTED), unlisted > 0 ? element("li", {}, `And ${unlisted} more.`) : "");
  byId("counts").textContent = report.counts;
  const confirm = form.elements.confirm;
  if (confirm.value !== report.doubts_key) Object.assign(confirm, { value: report.doubts_key, checked: false });
  byId("confirmation").hidden = !report.doubts_key;
  byId("plot").hidden = !report.figure;
  byId("no-plot").hidden = Boolean(report.figure);
  document.dispatchEvent(new CustomEvent("grid-plotted", { detail: { figure: report.figure, rows: JSON.stringify(cells.rows) } }));
  explain();
}

function explain() {
  const box = document.activeElement;
  const column = columnNamed[box?.dataset.column];
  if (column) byId("column-help").textContent = `${column.label}: ${box.title || column.meaning}`;
}

function start() {
  cells.rows = rows;
  const earlier = draft.cameBack ? null : draft.resume(cells.rows);
  if (earlier) {
    cells.rows = earlier;
    draft.announce("Your unsaved draft is back.");
  }
  showFurther(cells.rows);
  if (!draft.cameBack) {
    cells.focus(cells.rows.length, "specimen");
    return check();
  }
  draft.keep(cells.rows);
  show(firstReport, { everyRow: true });
  const wrong = cells.body.querySelector("[aria-invalid]");
  if (!wrong && firstReport.doubts_key) note("warning", "Not saved yet. Correct the values with warnings, or confirm them beside the button.");
  (wrong ?? (firstReport.doubts_key ? form.elements.confirm : byId("save"))).focus();
}

takePastes(form, cells);
cells.body.addEventListener("focusin", explain);
byId("further").addEventListener("change", () => showFurther(cells.rows));
byId("undo").addEventListener("click", () => cells.undo());
form.addEventListener("submit", () => (form.elements.rows.value = JSON.stringify(cells.rows)));
start();
