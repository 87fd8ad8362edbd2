// One switch for all the left-out tests in a derivation's first diagram.
"use strict";

const leftOutSwitch = document.getElementById("show-left-out");
const leftOutTraces = JSON.parse(document.getElementById("figure").textContent).data.flatMap((trace, index) => (trace.meta === "left-out" ? [index] : []));

leftOutSwitch.closest("p").hidden = leftOutTraces.length === 0;
leftOutSwitch.addEventListener("change", () => {
  Plotly.restyle("plot", { visible: leftOutSwitch.checked || "legendonly" }, leftOutTraces);
});
