// Draws the figure that the page carries as JSON. The numbers on the page never depend on it.
"use strict";

(async () => {
  const place = document.getElementById("plot");
  try {
    await Plotly.newPlot(place, JSON.parse(document.getElementById("figure").textContent));
  } catch (error) {
    place.className = "note error";
    place.textContent = "The diagram could not be drawn. The tables are not affected.";
    throw error;
  }
})();
