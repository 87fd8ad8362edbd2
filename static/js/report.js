// The report's print button opens the browser's print dialog.
"use strict";

document.getElementById("print").addEventListener("click", () => window.print());
