// Sends pasted or dropped data and replaces only the page's #answer, so that a chosen file stays chosen.
"use strict";

const ownData = document.getElementById("own-data");
const { text: pasted, file: chooser } = ownData.elements;
let latestRequest = 0;

function withdrawOutcome() {
  latestRequest += 1;
  document.getElementById("outcome")?.classList.add("stale");
}

function refuse(cause) {
  document.getElementById("outcome")?.remove();
  document.getElementById("refusal")?.remove();
  const note = Object.assign(document.createElement("p"), { id: "refusal", className: "note error", role: "alert", textContent: cause });
  document.getElementById("send").parentElement.before(note);
}

async function send(button = null) {
  const size = chooser.files[0]?.size ?? new Blob([pasted.value]).size;
  if (size > Number(ownData.dataset.largest)) return refuse(ownData.dataset.tooLarge);
  withdrawOutcome();
  const mine = latestRequest;
  let page;
  try {
    const response = await fetch(location.href, { method: "POST", body: new FormData(ownData, button) });
    page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    return refuse("The data could not be sent. Check the connection; if the file has changed since you chose it, choose it again.");
  }
  if (mine !== latestRequest) return;
  const answer = page.getElementById("answer");
  if (!answer) {
    const signedOut = page.querySelector("[type=password]");
    return refuse(signedOut ? "You are signed out. Sign in in another tab, then copy your data and reload this page." : page.querySelector("main")?.textContent ?? "The server gave no answer.");
  }
  for (const open of ownData.querySelectorAll("details[id][open]")) page.getElementById(open.id)?.setAttribute("open", "");
  document.getElementById("answer").replaceWith(answer);
  document.dispatchEvent(new Event("results-replaced"));
  (answer.querySelector("[aria-invalid=true], .question input") ?? document.getElementById("send")).focus({ preventScroll: true });
  answer.scrollIntoView();
}

ownData.addEventListener("submit", (event) => {
  event.preventDefault();
  send(event.submitter);
});
ownData.addEventListener("input", (event) => {
  if (event.target === pasted) chooser.value = "";
  withdrawOutcome();
});
chooser.addEventListener("change", () => {
  if (!chooser.files.length) return;
  pasted.value = "";
  send();
});

document.addEventListener("dragover", (event) => {
  if (event.dataTransfer.types.includes("Files")) event.preventDefault();
});
document.addEventListener("drop", (event) => {
  const files = event.dataTransfer.files;
  if (!files.length) return;
  event.preventDefault();
  if (files.length > 1) return refuse("Drop one file at a time.");
  chooser.files = files;
  chooser.dispatchEvent(new Event("change"));
});
