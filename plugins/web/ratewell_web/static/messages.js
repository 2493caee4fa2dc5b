// Notes, warnings and errors. The server gives each one's cause, and its remedies as data.
//
// `mend(remedy)` is a job's way to carry a remedy out. It returns a function, or nothing if the
// job has no such control, and then the remedy is not shown.

import { button, el } from "./dom.js";
import { asSentence, prose } from "./words.js";

// A word in capitals stands for what the user must supply. But a header may be in capitals too.
const BLANK_IN_A_FILE = /(^|=)(HEADER|VALUE|UNIT|NAME|WHAT|YYYY-MM)$/;
const OPTION_OF_A_FILE = /(^|_)(column|ignore|set|map|sheet|sum_by)$/;

export function hasBlank({ option, value }) {
  return OPTION_OF_A_FILE.test(option)
    ? BLANK_IN_A_FILE.test(value)
    : /(^|=)[A-Z][A-Z-]*$/.test(value);
}

/** Return a button for each remedy that the job can carry out. */
export function remedyButtons(remedies = [], mend = () => null) {
  const offered = remedies.filter((remedy) => mend(remedy));
  const buttons = new Map();
  for (const remedy of offered) {
    const hasTwin = offered.some((other) => other !== remedy && other.purpose === remedy.purpose);
    const value = hasTwin && !hasBlank(remedy) ? prose(remedy.value.split("=").at(-1)) : "";
    const words = [asSentence(remedy.purpose), value].filter(Boolean).join(": ");
    if (!buttons.has(words)) buttons.set(words, button(words, mend(remedy), { class: "remedy" }));
  }
  return buttons.size > 0 && el("span", { class: "remedies" }, [...buttons.values()]);
}

/** Return a message's sentence, followed by its remedies. */
export function messageParts({ cause, remedies }, district, mend) {
  return [asSentence(cause, district), " ", remedyButtons(remedies, mend)];
}

/** Return the view of a refusal. With `asWritten`, the keys of the user's file stay as they are. */
export function failure(refusal, { district, mend, asWritten = false } = {}) {
  const lines = refusal.message.split("\n").filter((line) => line.trim());
  return el(
    "div",
    { class: "failure" },
    lines.map((line) => el("p", {}, asWritten ? line : asSentence(line, district))),
    remedyButtons(refusal.remedies, mend),
  );
}
