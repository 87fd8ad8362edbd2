// The review of one paper: a cursor on its series, and keys that send decisions.
"use strict";

(() => {
  const paper = document.getElementById("paper");
  const commands = document.getElementById("commands");
  const outcome = document.getElementById("outcome");
  const token = commands.querySelector("[name=csrfmiddlewaretoken]").value;
  const readJson = (id) => JSON.parse(document.getElementById(id)?.textContent ?? "null");
  const DIMMED = 0.3;
  const NO_ANSWER = "The server did not answer as expected, so this may or may not be saved. Reload the page, and sign in if it asks you to.";

  const { series: firstSeries, start } = readJson("review-data");
  let series = firstSeries;
  let current = Number(location.hash.replace("#series-", "")) || start;
  let showsTests = false;
  const ticked = new Set();
  // Only the user's own decisions advance these, so a refresh does not pass another's edit as seen.
  const seenVersions = new Map(series.map(({ id, version }) => [id, version]));
  const byId = (id) => series.find((one) => one.id === id);

  function show() {
    current = (byId(current) ?? series[0])?.id;
    for (const row of paper.querySelectorAll("[data-series]")) {
      const id = Number(row.dataset.series);
      row.ariaCurrent = id === current ? "true" : null;
      row.querySelector("input").checked = ticked.has(id);
      if (id === current) keepInView(row);
    }
    for (const card of paper.querySelectorAll("[data-card]")) {
      card.hidden = Number(card.dataset.card) !== current;
      card.querySelector("details").open = showsTests;
    }
    if (series.length) document.getElementById("tick-all").checked = series.every(({ id }) => ticked.has(id));
    const figure = readJson("figure");
    if (!figure) return;
    for (const trace of figure.data) {
      if (typeof trace.meta === "string") trace.visible = trace.meta === byId(current).backdrop;
      else trace.opacity = trace.meta === current || ticked.has(trace.meta) ? 1 : DIMMED;
    }
    drawFigure(document.getElementById("plot"), figure);
  }

  // Scrolls the list alone: scrollIntoView would move the page too.
  function keepInView(row) {
    const list = document.getElementById("series-list");
    const lowest = row.offsetTop + row.offsetHeight - list.clientHeight;
    list.scrollTop = Math.max(lowest, Math.min(list.scrollTop, row.offsetTop - list.querySelector("thead").offsetHeight));
  }

  function say(message, style = "") {
    outcome.textContent = message;
    outcome.className = style;
  }

  // Steps run in the order of the keys. One that gives false drops those that were typed ahead of it.
  let steps = Promise.resolve(true);
  let waiting = 0;

  function enqueue(step) {
    if (!waiting++) steps = Promise.resolve(true);
    paper.ariaBusy = "true";
    steps = steps
      .then((mayGoOn) => mayGoOn && step())
      .catch(() => say(NO_ANSWER, "refused"))
      .finally(() => (paper.ariaBusy = --waiting ? "true" : null));
    return steps;
  }

  async function fetched(url, options) {
    // A redirect leads to the sign-in page.
    const response = await fetch(url, { redirect: "error", ...options });
    if (!response.ok) throw new Error(response.statusText);
    return response;
  }

  async function refresh() {
    const html = await (await fetched(location.href)).text();
    const fresh = new DOMParser().parseFromString(html, "text/html").getElementById("paper");
    // The drawn plot stays, as a new one would flicker.
    const plot = document.getElementById("plot");
    if (plot) fresh.querySelector("#plot")?.replaceWith(plot);
    paper.replaceChildren(...fresh.childNodes);
    for (const bar of paper.querySelectorAll(".plot-downloads")) bar.hidden = false;
    series = readJson("review-data").series;
    show();
    showPresentValues();
  }

  async function send(ids, values, url = commands.dataset.url) {
    const body = new URLSearchParams(values);
    for (const id of ids) {
      body.append("series", id);
      body.append("version", seenVersions.get(id) ?? "unseen");
    }
    say("Saving…");
    const headers = { Accept: "application/json", "X-CSRFToken": token };
    const answer = await (await fetched(url, { method: "POST", body, headers })).json();
    for (const [id, version] of Object.entries(answer.versions ?? {})) seenVersions.set(Number(id), version);
    if (answer.saved || answer.code.endsWith("_meanwhile")) await refresh();
    // The user has now been told of the other's edit, and sees it.
    if (answer.code === "changed_meanwhile") ids.forEach((id) => seenVersions.set(id, byId(id)?.version));
    say(answer.message, answer.saved ? "saved" : answer.code === "nothing_to_change" ? "" : "refused");
    return answer;
  }

  const isFine = (answer) => answer.saved || answer.code === "nothing_to_change";
  const decide = (ids, values) => enqueue(async () => isFine(await send(ids, values)));
  const answerWith = (button) => send(series.map(({ id }) => id), new FormData(button.form, button), button.form.action).then(isFine);
  const namesOf = (ids) => (ids.length === 1 ? byId(ids[0]).name : `${ids.length} series`);

  async function pick(ids) {
    const first = [...new Set(ids.flatMap((id) => byId(id).codes))];
    const detail = await pickDetail({ first, title: `The detail of ${namesOf(ids)}` });
    if (detail) decide(ids, { detail });
  }

  // The sketches are counted when it is this key's turn, as an earlier key may change them.
  function pickSketch(ids, { number }) {
    const shown = current;
    enqueue(async () => {
      const detail = byId(shown).codes[number - 1];
      if (detail) return isFine(await send(ids, { detail }));
      say(`${byId(shown).name} has no sketch ${number}.`, "refused");
      return false;
    });
  }

  // Takes back the user's own latest decision on this paper.
  function undo() {
    enqueue(() => {
      const button = paper.querySelector('[data-own] :is([value="undo"], [value="decline"])');
      if (button) return answerWith(button);
      say("You have no decision on this paper to take back.");
      return false;
    });
  }

  let idsOfDialog = [];

  function openDialog(name, ids) {
    const dialog = document.getElementById(name);
    idsOfDialog = ids;
    dialog.querySelector("form").reset();
    dialog.querySelector("[data-names]").textContent = namesOf(ids);
    for (const part of dialog.querySelectorAll("[role=alert], [data-confirm]")) part.hidden = true;
    showPresentValues();
    dialog.showModal();
  }

  function showPresentValues() {
    const chosen = idsOfDialog.map(byId).filter(Boolean);
    for (const field of document.querySelectorAll("[data-property]")) {
      const isFilled = field.querySelector("input, select").value;
      field.hidden = !isFilled && !chosen.every(({ properties }) => properties.includes(field.dataset.property));
    }
    for (const note of document.querySelectorAll("[data-now]")) {
      const texts = new Set(chosen.map(({ values }) => values[note.dataset.now] ?? "–"));
      const text = texts.size > 1 ? "differs between the series" : [...texts][0];
      note.textContent = text === "–" ? "" : `Now: ${text}`;
    }
  }

  for (const dialog of document.querySelectorAll(".deciding")) {
    const form = dialog.querySelector("form");
    const error = dialog.querySelector("[role=alert]");
    // It closes at once, so that the next keys are commands. It comes back as it was if they fail.
    form.addEventListener("submit", async () => {
      const [ids, values] = [idsOfDialog, new FormData(form)];
      let answer;
      const isDone = await enqueue(async () => isFine((answer = await send(ids, values))));
      if (isDone || ids !== idsOfDialog || document.querySelector("dialog[open]")) return;
      dialog.querySelector("[data-confirm]").hidden = answer?.code !== "unconfirmed";
      Object.assign(error, { hidden: false, textContent: outcome.textContent });
      dialog.showModal();
    });
    form.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.repeat || !event.target.matches("select")) return;
      event.preventDefault();
      form.requestSubmit();
    });
    form.addEventListener("input", ({ target }) => {
      if (target.name === "preset") form.elements.stress_factor.value = target.value;
      if (target.name === "stress_factor") form.elements.preset.value = "";
      // A confirmation holds for the values that were warned about.
      if (!["confirm", "remark"].includes(target.name)) form.elements.confirm.checked = false;
    });
    dialog.querySelector("[data-cancel]").addEventListener("click", () => dialog.close());
  }

  const COMMANDS = {
    accept: (ids) => decide(ids, { accept_suggestion: true }),
    detail: (ids, { code }) => decide(ids, { detail: code }),
    sketch: pickSketch,
    outside: (ids) => decide(ids, { placement: "outside" }),
    reopen: (ids) => decide(ids, { detail: "" }),
    check: (ids) => decide(ids, { checked: true }),
    uncheck: (ids) => decide(ids, { checked: false }),
    values: (ids) => openDialog("values", ids),
    scale: (ids) => openDialog("scale", ids),
    group: (ids) => openDialog("group", ids),
    pick,
    undo,
  };

  // A command acts on the whole paper with Shift, else on the ticked series, else on the current one.
  // A button on a series' card never acts on other series alone.
  function run({ dataset }, wholePaper) {
    const chosen = series.map(({ id }) => id).filter((id) => wholePaper || (ticked.size ? ticked.has(id) : id === current));
    const own = Number(dataset.only ?? (dataset.code && !chosen.includes(current) && current));
    // A dialog gives the focus back: not to what a refresh removes, nor to a button that Enter presses.
    commands.focus({ preventScroll: true });
    if (chosen.length) COMMANDS[dataset.command](own ? [own] : chosen, dataset);
  }

  function move(step) {
    current = (series[series.indexOf(byId(current)) + step] ?? byId(current))?.id;
    show();
  }

  function tick(id) {
    if (!ticked.delete(id)) ticked.add(id);
    show();
  }

  function toggleTests() {
    showsTests = !showsTests;
    show();
  }

  // Keys that follow are meant for the next paper, and must not act on this one.
  let isLeaving = false;
  window.addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

  async function leave(link) {
    isLeaving = true;
    isLeaving = await enqueue(() => {
      location.assign(link.href);
      return true;
    });
  }

  const VIEW_KEYS = { j: () => move(1), k: () => move(-1), x: () => tick(current), t: toggleTests };

  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input:not([type=checkbox]), select, textarea");
    if (isLeaving || isTyping || event.ctrlKey || event.altKey || event.metaKey || document.querySelector("dialog[open]")) return;
    const key = event.key.toLowerCase();
    // By the key's place, as Shift turns a digit into a sign.
    const number = (event.code.match(/^Digit([1-9])$/) ?? key.match(/^([1-9])$/))?.[1];
    const control = number
      ? { dataset: { command: "sketch", number } }
      : [...document.querySelectorAll("[data-key]")].find(({ dataset }) => dataset.key === key);
    if (key in VIEW_KEYS) VIEW_KEYS[key]();
    else if (!control || event.repeat) return;
    else if (control.dataset.command) run(control, event.shiftKey);
    else control.click();
    event.preventDefault();
  });

  document.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault(), true);

  document.addEventListener("click", (event) => {
    const [button, link, row] = ["[data-command]", "[data-leaves]", "[data-series]"].map((what) => event.target.closest(what));
    // The second half of a double click may land on what lay beneath a dialog.
    if (button) event.detail > 1 || run(button, event.shiftKey);
    else if (link && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      leave(link);
    } else if (event.target.closest("[data-card] summary")) {
      event.preventDefault();
      toggleTests();
    } else if (event.target.id === "tick-all") {
      for (const { id } of series) ticked[event.target.checked ? "add" : "delete"](id);
      show();
    } else if (row) {
      current = Number(row.dataset.series);
      if (event.target.matches("input")) tick(current);
      else show();
    }
  });

  paper.addEventListener("submit", (event) => {
    event.preventDefault();
    enqueue(() => answerWith(event.submitter));
  });

  show();
  paper.dataset.ready = "yes";
})();
