// Shows only the chosen table's details and the chosen detail's properties, and moves ticked sources to the cited list.
"use strict";

(() => {
  const table = document.getElementById("table");
  const detail = document.getElementById("id_detail");
  const proposed = document.getElementById("id_proposed_detail");
  const showAll = document.getElementById("all-properties");
  const ofDetail = JSON.parse(document.getElementById("properties-of-detail").textContent);
  const groups = [...detail.querySelectorAll("optgroup")];
  const tableOf = (code) => code.split("-")[0];

  function narrowDetails() {
    const chosen = detail.value;
    const offered = groups.filter((group) => !table.value || tableOf(group.firstElementChild.value) === table.value);
    detail.replaceChildren(detail.options[0], ...offered);
    detail.value = !table.value || tableOf(chosen) === table.value ? chosen : "";
    showProperties();
  }

  // A property with a value stays in view, so that nothing is saved or dropped unseen.
  function showProperties() {
    const wanted = [detail.value, proposed.value].filter(Boolean).flatMap((code) => ofDetail[code] ?? []);
    const everything = showAll.checked && !detail.value;
    for (const box of document.querySelectorAll("#properties :is(input, select)")) {
      box.closest(".field").hidden = !(everything || wanted.includes(box.name) || box.value);
    }
    document.getElementById("all-properties-choice").hidden = Boolean(detail.value);
  }

  // A copied series needs a new name, so start in that field.
  if (document.getElementById("copied")) document.getElementById("id_name").focus();

  table.addEventListener("change", narrowDetails);
  detail.addEventListener("change", () => {
    // Saving a detail drops the placement, so show that now.
    if (detail.value) document.getElementById("id_placement").value = "";
    showProperties();
  });
  proposed.addEventListener("change", showProperties);
  detail.addEventListener("detail-picked", ({ detail: code }) => {
    table.value = tableOf(code);
    narrowDetails();
  });
  showAll.addEventListener("change", showProperties);
  window.addEventListener("pageshow", () => {
    table.value = tableOf(detail.value);
    narrowDetails();
  });

  document.getElementById("matches").addEventListener("change", ({ target }) => {
    const cited = document.getElementById("cited");
    cited.querySelector(`[value="${target.value}"]`)?.closest("li").remove();
    cited.append(target.closest("li"));
    target.focus();
  });
})();
