// Answer boxes. boxes.py writes the HTML, and verdicts.js judges what is typed.
"use strict";

function connectAnswerBox(form) {
  const question = JSON.parse(form.dataset.question);
  const input = form.querySelector("input");
  const output = form.querySelector("output");
  const wanted = output.textContent;

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const [status, message] = judgeAnswer(question, input.value);
    const verdict = document.createElement("strong");
    verdict.textContent = `${form.dataset.label}: ${status}.`;
    output.replaceChildren(verdict, ` ${message}`); // as text: it may quote what was typed
    form.dataset.status = status;
  });
  // A verdict must not stand beside an answer that it was not given for.
  input.addEventListener("input", () => {
    output.textContent = wanted;
    delete form.dataset.status;
  });
  input.disabled = form.querySelector("button").disabled = false;
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("form.answer").forEach(connectAnswerBox);
});
