// The verdict on a typed answer: questions.py and answers.py again, for a page with no Python.
// tests/browser/test_answer_boxes.py holds the two to the same words.
"use strict";

const judgeAnswer = (() => {
  const BLANK = ["not attempted", "Type your answer, then press Enter."];
  const USUAL = { figures: 3, rtol: null, atol: null };
  const DECIMAL = /^[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)$/i;

  class Unreadable extends Error {}

  // Reading what was typed. It is matched against patterns, and never run.

  function readNumber(word) {
    const parts = word.split("/");
    if (parts.length > 2 || !parts.every((part) => DECIMAL.test(part))) {
      const quoted = word.length > 40 ? `${word.slice(0, 40)}...` : word;
      throw new Unreadable(`Cannot read "${quoted}". Write a number as in 0.25, 1/4 or 2.5e-1.`);
    }
    const [top, bottom = 1] = parts.map((part) => Number(part.replace(/inf.*/i, "Infinity")));
    return top / bottom;
  }

  // "se = 2, rate = 1" becomes "1, 2" if the question's names are rate and se.
  function inOrderOfNames(text, names) {
    const pairs = text.split(/[,;](?=[^,;]*[=:])/).map((pair) => pair.split(/[=:]/));
    if (pairs.some((pair) => pair.length !== 2)) return text;
    if (!names.length) return pairs.map(([, value]) => value).join(", ");
    const key = (name) => name.replace(/["']/g, "").trim().toLowerCase();
    const values = new Map(pairs.map(([name, value]) => [key(name), value]));
    if (pairs.length !== names.length || !names.every((name) => values.has(key(name)))) {
      throw new Unreadable(`Expected the names ${names.join(", ").toLowerCase()}.`);
    }
    return names.map((name) => values.get(key(name))).join(", ");
  }

  function readNumbers(typed, { names, right }) {
    if (/\d\s*(%|per\s*cent)/i.test(typed)) {
      throw new Unreadable(
        "Expected a number, but got a percentage. Leave out the per cent, and give a plain " +
          "decimal unless a percentage is asked for.",
      );
    }
    // A minus sign copied from a formula is not a hyphen.
    const text = typed.replace(/[\u2212\u2013]/g, "-").replace(/[()[\]{}]/g, " ");
    const words = inOrderOfNames(text, names).replace(/\s*\/\s*/g, "/").split(/[\s,;]+/);
    const given = words.filter(Boolean).map(readNumber);
    if (given.length !== right.length) {
      const several = right.length > 1;
      const count = several ? `${right.length} numbers` : "one number";
      const listed = several && names.length ? ` (${names.join(", ").toLowerCase()})` : "";
      const comma = given.length > right.length && /\d,\d/.test(typed);
      const advice = comma ? " A comma separates numbers, so write none within a number." : "";
      throw new Unreadable(`Expected ${count}${listed}, but got ${given.length}.${advice}`);
    }
    return given;
  }

  // Tolerances and slips, as in answers.py.

  const byRounding = (tolerance) => tolerance.rtol === null && tolerance.atol === null;
  const isExact = (tolerance) => !(byRounding(tolerance) || tolerance.rtol || tolerance.atol);

  function accepts(tolerance, given, right) {
    const size = Number.isFinite(right) ? Math.abs(right) : 0;
    const allowed = byRounding(tolerance)
      ? 0.5 * 10 ** (Math.floor(Math.log10(size)) + 1 - tolerance.figures)
      : (tolerance.atol ?? 0) + (tolerance.rtol ?? 0) * size;
    const slack = size < 1e-12 ? 1e-8 : 1e-9 * size;
    return Math.abs(given - right) <= allowed + slack || Object.is(given, right);
  }

  function nearlyAccepts(tolerance, given, right) {
    return accepts({ ...tolerance, figures: tolerance.figures - 1 }, given, right);
  }

  const SLIPS = [
    [
      (tolerance, given, right) =>
        isExact(tolerance) &&
        Number.isInteger(right) &&
        Math.abs(given - right) < 1 &&
        !accepts(tolerance, given, Math.round(given)),
      "not a whole number, though the answer is. " +
        "If it is a count, round at the end: upwards, if it has to be enough.",
    ],
    [
      (tolerance, given, right) =>
        nearlyAccepts(tolerance, given / 100, right) && (right !== 0 || Boolean(tolerance.atol)),
      "too large in size, as a percentage would be. " +
        "If you worked in per cent, give a plain decimal instead; if not, check your units.",
    ],
    [
      (tolerance, given, right) => nearlyAccepts(tolerance, given * 100, right),
      "too small in size, as a fraction would be in place of a percentage. " +
        "Check which unit the question asks for.",
    ],
  ];

  // Judging, as in questions.py. A set of entries is a list of their places.

  function whatIsWrong(question, given, right, wrong) {
    const { tolerance, names } = question;
    const places = [...right.keys()];
    const entries = (which) =>
      names.length === right.length
        ? which.map((i) => names[i]).join(", ")
        : `${which.length === 1 ? "entry" : "entries"} ` +
          `${which.slice(0, 10).map((i) => i + 1).join(", ")} (counting from 1)`;

    for (const within of [tolerance, USUAL]) {
      for (const [message, values] of question.mistakes) {
        const mistake = values.map(Number);
        const spoilt = places.filter((i) => !accepts(within, mistake[i], right[i]));
        const made = spoilt.every((i) => accepts(within, given[i], mistake[i]));
        if (spoilt.length && made) return message;
      }
    }
    if (wrong.some((i) => Number.isNaN(given[i]))) {
      return "This contains nan. Look for 0/0, or the log of a negative number.";
    }
    const [sorted, sortedRight] = [given, right].map((list) => Float64Array.from(list).sort());
    if (places.every((i) => accepts(tolerance, sorted[i], sortedRight[i]))) {
      return "These are the right numbers in the wrong order.";
    }
    if (places.every((i) => nearlyAccepts(tolerance, given[i], right[i]))) {
      return (
        `Close. Keep more digits: give at least ${tolerance.figures} significant ` +
        "figures and round only at the end. If you did, look for a small slip."
      );
    }
    const sentences = [];
    let left = wrong;
    for (const [explains, text] of SLIPS) {
      const found = left.filter((i) => explains(tolerance, given[i], right[i]));
      if (found.length) {
        sentences.push(`${right.length === 1 ? "This is" : `Look at ${entries(found)}:`} ${text}`);
        left = left.filter((i) => !found.includes(i));
      }
    }
    if (sentences.length) {
      return sentences.join(" ") + (left.length ? ` Look again at ${entries(left)} too.` : "");
    }
    if (wrong.length < right.length) return `Partly right. Look again at ${entries(wrong)}.`;
    return "Go through your steps again, or open the hint.";
  }

  function judgeNumbers(question, typed) {
    const given = readNumbers(typed, question);
    const right = question.right.map(Number);
    const wrong = [...right.keys()].filter((i) => !accepts(question.tolerance, given[i], right[i]));
    return wrong.length ? ["wrong", whatIsWrong(question, given, right, wrong)] : ["right", ""];
  }

  function judgeChoice(question, typed) {
    const words = typed.toLowerCase().replace(/^[ .()"']+|[ .()"']+$/g, "");
    const spaced = words.slice(0, 1) + words.slice(1).replace(/[-_]/g, " ");
    const plain = spaced.trim().replace(/\s+/g, " ");
    return plain ? (new Map(question.verdicts).get(plain) ?? question.otherwise) : BLANK;
  }

  return (question, typed) => {
    if (/^[\s.]*$/.test(typed)) return BLANK;
    try {
      return (question.kind === "choice" ? judgeChoice : judgeNumbers)(question, typed);
    } catch (error) {
      if (error instanceof Unreadable) return ["wrong", error.message];
      throw error;
    }
  };
})();
