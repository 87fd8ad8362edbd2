// Offers the picture of the catalogue's state as PNG, made from its SVG download.
"use strict";

const SCALE = 3;
// Safari draws no larger canvas.
const MAX_PIXELS = 16e6;

async function downloadPng(address) {
  const image = new Image();
  image.src = address;
  await image.decode();
  const scale = Math.min(SCALE, Math.sqrt(MAX_PIXELS / (image.width * image.height)));
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width * scale, height: image.height * scale });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  const href = URL.createObjectURL(await new Promise((resolve) => canvas.toBlob(resolve)));
  Object.assign(document.createElement("a"), { href, download: "catalogue-state.png" }).click();
}

for (const button of document.querySelectorAll("[data-png-of]")) {
  button.parentElement.hidden = false;
  button.addEventListener("click", () => downloadPng(button.dataset.pngOf).catch(() => {
    button.textContent = "PNG (could not be made; try again)";
  }));
}
