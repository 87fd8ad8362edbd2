// The table of cells: its rows as texts, moving by keyboard, and undoing. It validates nothing.

const SPARE_ROWS = 3;
const MIN_ROWS = 12;

export class Cells {
  constructor(table, columns, onChange) {
    Object.assign(this, { table, body: table.tBodies[0], columns, onChange, edits: [] });
    this.body.addEventListener("input", () => this.changed());
    this.body.addEventListener("keydown", (event) => this.key(event));
    this.body.addEventListener("click", ({ target }) => {
      if (target.matches("button")) this.edit((rows) => rows.splice(target.closest("tr").sectionRowIndex, 1));
    });
  }

  /** Empty cells are left out. Empty rows stay, so that a row's index is its place in the table. */
  get rows() {
    const rows = [...this.body.rows].map((line) => {
      const row = line.dataset.id ? { id: line.dataset.id } : {};
      for (const box of line.querySelectorAll("input")) {
        // An input cannot show line breaks. If it is unchanged, use the stored text, which has them.
        const text = box.value === box.shown ? box.given : box.value;
        if (text.trim()) row[box.dataset.column] = text;
      }
      return row;
    });
    while (rows.length && !Object.keys(rows.at(-1)).length) rows.pop();
    return rows;
  }

  set rows(rows) {
    const focused = this.placeOf(document.activeElement);
    this.body.replaceChildren();
    for (const row of rows) this.append(row);
    this.grow();
    if (focused) this.focus(Math.min(focused.row, this.body.rows.length - 1), focused.column);
  }

  append(row) {
    const line = this.body.insertRow();
    const number = this.body.rows.length;
    if (row.id) line.dataset.id = row.id;
    line.insertCell().textContent = number;
    for (const { name, label, further, suggestions } of this.columns) {
      const box = Object.assign(document.createElement("input"), { autocomplete: "off", spellcheck: false });
      box.given = row[name] ?? "";
      box.value = box.given.replaceAll("\n", " ");
      box.shown = box.value;
      box.dataset.column = name;
      box.ariaLabel = `${label}, row ${number}`;
      if (suggestions.length) box.setAttribute("list", `suggest-${name}`);
      Object.assign(line.insertCell(), { className: further ? "further" : name }).append(box);
    }
    const remove = { type: "button", className: "plain", textContent: "×", tabIndex: -1, ariaLabel: `Remove row ${number}` };
    line.insertCell().append(Object.assign(document.createElement("button"), { ...remove, title: "Remove this row (Alt+Delete)" }));
  }

  grow() {
    const wanted = Math.max(MIN_ROWS, this.rows.length + SPARE_ROWS);
    while (this.body.rows.length < wanted) this.append({});
  }

  changed() {
    this.grow();
    this.onChange();
  }

  /** Applies `change` to the rows, as one step that can be undone. */
  edit(change) {
    const rows = this.rows;
    const before = structuredClone(rows);
    change(rows);
    this.rows = rows;
    this.edits.push({ before, after: JSON.stringify(this.rows) });
    this.onChange();
  }

  undo() {
    if (!this.canUndo) return;
    this.rows = this.edits.pop().before;
    this.onChange();
  }

  /** False if anything was typed after the last edit(), as undoing would throw that away. */
  get canUndo() {
    return this.edits.at(-1)?.after === JSON.stringify(this.rows);
  }

  box(row, column) {
    return this.body.rows[row]?.querySelector(`[data-column="${column}"]`);
  }

  placeOf(element) {
    if (!element?.dataset.column) return null;
    return { row: element.closest("tr").sectionRowIndex, column: element.dataset.column };
  }

  focus(row, column) {
    this.box(row, column)?.focus();
    this.box(row, column)?.select();
  }

  key(event) {
    const box = event.target;
    const place = this.placeOf(box);
    if (!place || event.isComposing) return;
    const { row, column } = place;
    const shown = [...box.closest("tr").querySelectorAll("input")].filter((one) => one.offsetParent);
    const beside = (step) => shown[shown.indexOf(box) + step]?.dataset.column;
    const modifier = event.ctrlKey || event.metaKey ? "Ctrl+" : event.altKey ? "Alt+" : event.shiftKey ? "Shift+" : "";
    const action = {
      ArrowUp: () => this.focus(row - 1, column),
      ArrowDown: () => this.focus(row + 1, column),
      ArrowLeft: box.selectionStart === 0 && (() => this.focus(row, beside(-1))),
      ArrowRight: box.selectionEnd === box.value.length && (() => this.focus(row, beside(1))),
      // As in a spreadsheet, Enter after a run of Tabs returns to the column where that began.
      Enter: () => this.focus(row + 1, this.runStart?.row === row ? this.runStart.column : column),
      "Shift+Enter": () => this.focus(row - 1, column),
      "Ctrl+Enter": () => box.form.requestSubmit(),
      "Ctrl+d": () => this.edit((rows) => fillDown(rows, row, column)),
      "Ctrl+z": this.canUndo && (() => this.undo()),
      "Alt+Delete": () => this.edit((rows) => rows.splice(row, 1)),
      Escape: () => document.getElementById("save").focus(),
    }[modifier + event.key];
    if (event.key === "Tab" && this.runStart?.row !== row) this.runStart = place;
    if (!action) return;
    event.preventDefault();
    action();
    this.runStart = null;
  }
}

function fillDown(rows, from, column) {
  const text = rows[from]?.[column];
  for (const row of text ? rows.slice(from + 1) : []) {
    if (Object.keys(row).some((name) => name !== "id")) row[column] ||= text;
  }
}
