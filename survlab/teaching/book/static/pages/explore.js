// Sliders over frames drawn at build time. frames.py writes the HTML that this brings to life.
"use strict";

function connectSliders(figure) {
  const frames = JSON.parse(figure.dataset.frames);
  const sliders = [...figure.querySelectorAll("input[type=range]")];
  const labels = sliders.map((slider) => JSON.parse(slider.dataset.labels));
  const images = figure.querySelectorAll("img"); // one copy for each panel
  const note = figure.querySelector("[role=alert]");
  const caption = images[0].alt;
  const fetched = new Map();
  let loading = false;

  // The frames are listed with the last slider changing fastest.
  const frameAt = (indices) => frames[indices.reduce((n, i, k) => n * labels[k].length + i, 0)];
  const position = () => sliders.map((slider) => slider.valueAsNumber);

  function fetchFrame(address) {
    if (!fetched.has(address)) {
      fetched.set(address, Object.assign(new Image(), { src: address }));
    }
    return fetched.get(address);
  }

  // One frame is awaited at a time and positions passed meanwhile are skipped, so dragging
  // builds no backlog. The old frame stays until the new one is decoded, so nothing flickers.
  async function showFrame() {
    if (loading) return;
    loading = true;
    let address;
    while (address !== frameAt(position())) {
      address = frameAt(position());
      const values = sliders.map((s) => `${s.getAttribute("aria-label")} ${s.nextSibling.value}`);
      const loaded = await fetchFrame(address).decode().then(() => true, () => false);
      if (loaded) {
        images.forEach((image) => (image.src = address));
        images[0].alt = `${caption} Shown for ${values.join(", ")}.`;
      } else {
        fetched.delete(address);
      }
      figure.querySelector(".picture").style.visibility = loaded ? "" : "hidden";
      note.textContent = loaded ? "" : "This frame did not load. Move a slider to try again.";
    }
    loading = false;
  }

  sliders.forEach((slider, k) => {
    slider.addEventListener("input", () => {
      const label = labels[k][slider.valueAsNumber];
      slider.nextSibling.value = label;
      slider.setAttribute("aria-valuetext", label);
      showFrame();
      // The reader is likely to go one step further, or one back.
      for (const index of [slider.valueAsNumber - 1, slider.valueAsNumber + 1]) {
        if (index in labels[k]) fetchFrame(frameAt(position().map((i, j) => (j === k ? index : i))));
      }
    });
    slider.disabled = false;
  });
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("figure.explore").forEach(connectSliders);
});
