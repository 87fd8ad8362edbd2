// Uploads what is dropped anywhere on the page. A file over the size limit is rejected without being sent.
"use strict";

const upload = document.getElementById("upload");

function refuse(cause) {
  const refusal = document.getElementById("refusal");
  refusal.textContent = cause;
  refusal.hidden = false;
}

if (upload) {
  upload.addEventListener("submit", (event) => {
    const size = [...upload.elements.file.files].reduce((sum, file) => sum + file.size, 0);
    if (size > Number(upload.dataset.largest)) {
      event.preventDefault();
      refuse(upload.dataset.tooLarge);
    }
  });

  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    upload.classList.add("over");
  });
  document.addEventListener("dragleave", () => upload.classList.remove("over"));

  document.addEventListener("drop", (event) => {
    const files = event.dataTransfer.files;
    upload.classList.remove("over");
    if (!files.length) return;
    event.preventDefault();
    upload.elements.file.files = files;
    upload.requestSubmit();
  });
}
