// What a deck adds to reveal.js.
"use strict";

// In a block of steps, an aligned derivation appears one row at a time.
async function revealRows() {
  await MathJax.startup.promise;
  const rows = ".fragment mjx-math > mjx-mtable > mjx-table > mjx-itable > mjx-mtr + mjx-mtr";
  document.querySelectorAll(rows).forEach((row) => row.classList.add("fragment"));
  document.querySelectorAll(".fragment").forEach((step) => delete step.dataset.fragmentIndex);
  Reveal.sync();
  document.body.dataset.typeset = "";
}

window.addEventListener("load", () => {
  for (const pre of document.querySelectorAll("pre")) {
    const lengths = pre.textContent.split("\n").map((line) => line.length);
    pre.style.setProperty("--characters", Math.max(...lengths));
  }
  if (Reveal.isReady()) revealRows();
  else Reveal.on("ready", revealRows);
});

// A slider that kept the focus would take the keys that turn the slides.
document.addEventListener("pointerup", () => {
  if (document.activeElement.matches("input[type=range]")) {
    setTimeout(() => document.activeElement.blur());
  }
});
