// Adds a row to a formset in place. Without this script, the server adds it.
"use strict";

for (const button of document.querySelectorAll("button[name=more]")) {
  button.addEventListener("click", (event) => {
    event.preventDefault();
    const list = document.getElementById(button.value);
    const template = list.querySelector("template");
    const total = list.querySelector("[name$=TOTAL_FORMS]");
    template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__prefix__", list.querySelectorAll(".row").length));
    total.value = list.querySelectorAll(".row").length;
    template.previousElementSibling.querySelector("input, select").focus();
  });
}
