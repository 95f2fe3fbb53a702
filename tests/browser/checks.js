// What the tests ask of a page of the book, or of a slide.

// Formulas that MathJax skipped or rejected, and TeX or other markup left in the prose.
function untypeset(element) {
  const faults = [...element.querySelectorAll(".math")]
    .filter((math) => !math.querySelector("mjx-container"))
    .map((math) => math.textContent);
  for (const error of element.querySelectorAll("mjx-merror")) faults.push(error.dataset.mjxError);
  const prose = element.cloneNode(true);
  prose
    .querySelectorAll("mjx-container, pre, code, script, .cell_output, .output")
    .forEach((part) => part.remove());
  const markup = /\$\S[^$\n]*\S\$|\$\$|\\[a-zA-Z(\[]+.{0,30}|:::|\{\{|\*\*/g;
  return faults.concat(prose.textContent.match(markup) ?? []);
}

// Whether the picture on show is loaded and is the frame of the sliders' position.
function settled(figure) {
  const index = [...figure.querySelectorAll("input")].reduce(
    (n, slider) => n * (Number(slider.max) + 1) + slider.valueAsNumber,
    0,
  );
  const frame = JSON.parse(figure.dataset.frames)[index];
  return [...figure.querySelectorAll("img")].every(
    (image) => image.src.endsWith(frame) && image.complete && image.naturalWidth > 0,
  );
}

// The first part of a slide that passes its edge, or whose code is too long for its box.
function overflowing(slide) {
  const frame = slide.getBoundingClientRect();
  const isBeyond = ({ width, left, right, bottom }) =>
    width > 0 && (left < frame.left || right > frame.right - 8 || bottom > frame.bottom - 8);
  const isCut = (part) => part.matches("pre, pre *") && part.scrollWidth > part.clientWidth + 1;
  return [...slide.querySelectorAll(":not(mjx-container *), mjx-math")]
    .filter((part) => isBeyond(part.getBoundingClientRect()) || isCut(part))
    .slice(0, 1)
    .map((part) => `<${part.localName}> ${part.textContent.slice(0, 50)}`);
}
