// Load the search index when the reader first enters a search box. site.py holds it back.
"use strict";

document.addEventListener("focusin", (event) => {
  const held = document.querySelector("script[data-search-index]");
  if (held && event.target.matches("input[name=q]")) {
    const script = document.createElement("script");
    script.src = held.dataset.searchIndex;
    held.replaceWith(script);
  }
});
