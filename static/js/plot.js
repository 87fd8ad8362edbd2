// Draws the figures that the page carries as JSON. The numbers on the page never depend on them.
"use strict";

// 170 mm wide with 9 pt type, as for a journal's full width. The PNG then has 600 dots per inch.
const PAPER = { width: 642, height: 440, font: { family: "Arial, Helvetica, sans-serif", size: 12, color: "#000000" } };
const PNG_SCALE = 6.25;
const NARROW = 480;
const SLANT = -35;

function download(place, format) {
  const layout = { ...structuredClone(place.layout), font: PAPER.font, paper_bgcolor: "#ffffff" };
  fitToWidth(layout, false);
  // Curves that were switched off in the legend are no part of the figure.
  const data = place.data.filter((trace) => trace.visible !== "legendonly");
  const filename = place.getAttribute("aria-label").toLowerCase().replace(/[^a-z0-9]+/g, "-");
  // A figure with a long legend asks for more height.
  const [width, height] = [PAPER.width, layout.meta?.paperHeight ?? PAPER.height];
  return Plotly.downloadImage({ data, layout }, { format, filename, width, height, scale: format === "png" ? PNG_SCALE : 1 });
}

const isNarrow = (place) => place.clientWidth > 0 && place.clientWidth < NARROW;
const drawnNarrow = new WeakMap();

// Adapts the legend, corner notes and tick labels to a narrow screen. There the legend's title goes on top,
// as beside the entries it would leave room for one column only, and little for the plot.
function fitToWidth(layout, narrow) {
  if (layout.legend?.title) layout.legend.title.side = narrow ? "top" : "left";
  for (const note of layout.annotations ?? []) {
    if (note.name === "corner") note.text = note.text.replace(/;( |<br>)/, narrow ? ";<br>" : "; ");
  }
  if (layout.xaxis?.exponentformat === "power") {
    const [low, high] = layout.xaxis.range;
    Object.assign(layout.xaxis, { tickangle: narrow ? 0 : "auto", dtick: narrow && high - low > 6 ? 2 : 1 });
  } else if (layout.xaxis?.tickangle < 0) {
    // Slanted names would overlap, and Plotly would drop some.
    layout.xaxis.tickangle = narrow ? -90 : SLANT;
  }
}

// Redraw when a plot becomes narrow or wide, as when a phone is turned. Plotly resizes it, but keeps what fitToWidth chose.
const widths = new ResizeObserver((changes) => {
  for (const { target: place } of changes) {
    if (!place.isConnected || !place.layout) widths.unobserve(place);
    else if (isNarrow(place) !== drawnNarrow.get(place)) drawFigure(place, { data: place.data, layout: place.layout });
  }
});

async function drawFigure(place, figure) {
  drawnNarrow.set(place, isNarrow(place));
  fitToWidth(figure.layout, isNarrow(place));
  widths.observe(place);
  try {
    await Plotly.react(place, figure);
  } catch (error) {
    place.className = "note error";
    place.textContent = "The diagram could not be drawn. The tables are not affected.";
    throw error;
  }
}

function drawCarriedFigures() {
  for (const place of document.querySelectorAll("[data-figure]")) {
    drawFigure(place, JSON.parse(document.getElementById(place.dataset.figure).textContent));
  }
  for (const bar of document.querySelectorAll(".plot-downloads")) bar.hidden = false;
}

document.addEventListener("click", ({ target }) => {
  const { format, plot } = target.dataset;
  if (format && plot) download(document.getElementById(plot), format);
});
document.addEventListener("results-replaced", drawCarriedFigures);
drawCarriedFigures();
