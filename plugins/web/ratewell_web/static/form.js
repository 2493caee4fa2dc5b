// Sends a form, and shows its result, or each error beside its field.

import { Refusal } from "./api.js";
import { announce, button, el, fill } from "./dom.js";
import * as result from "./result.js";
import { sentence, title } from "./words.js";

/**
 * `send()` gives the answer, `show(answer)` its view, and `find(problem)` the field to blame.
 * `example()` fills the form in.
 */
export function taskForm({ parts, action, send, show, find, example, rates }) {
  const general = el("div", { class: "failure", tabindex: "-1" });
  const tryExample = () => (example(), form.requestSubmit());
  const actions = [el("button", { class: "primary" }, action), example && button("Try an example", tryExample)];
  const form = el(
    "form",
    { novalidate: true, onsubmit: submit, oninput: result.outdate },
    parts,
    general,
    el("div", { class: "actions" }, actions),
  );

  async function submit(event) {
    event.preventDefault();
    clearErrors();
    const isLatest = result.begin();
    try {
      refuseHalfDates();
      const answer = await send();
      if (isLatest()) result.show(show(answer));
    } catch (error) {
      if (!isLatest()) return;
      result.clear();
      if (!(error instanceof Refusal)) throw error;
      if (error.kind === "missing_rates") result.show(rates.lacking(error));
      else report(error);
    }
  }

  function clearErrors() {
    for (const each of [general, ...form.querySelectorAll(".error")]) fill(each);
    for (const each of form.querySelectorAll("[aria-invalid]")) each.removeAttribute("aria-invalid");
  }

  // A half-typed date reads as empty, and would silently become its default.
  function refuseHalfDates() {
    const wrong = [...form.querySelectorAll("input")].filter((each) => each.validity.badInput);
    for (const control of wrong) {
      control.setAttribute("aria-invalid", "true");
      fill(control.closest(".field").querySelector(".error"), "Is not a complete date");
    }
    if (wrong.length) throw new Refusal({ error: "marked", message: "a date is not complete" });
  }

  function report(refusal) {
    const unplaced = refusal.problems.length || refusal.kind === "marked" ? [] : [refusal.message];
    for (const problem of refusal.problems) {
      const place = find(problem);
      if (place) place.fail(place.column ? problem.cause : placed(problem, problem.table));
      else unplaced.push(placed(problem, problem.column));
    }
    fill(general, unplaced.map((text) => el("p", {}, text)));
    const marked = [...form.querySelectorAll("[aria-invalid], .error[tabindex]:not(:empty)")];
    for (const each of marked) each.closest("details")?.setAttribute("open", "");
    (marked[0] ?? general).focus();
    announce(`Not done: ${refusal.message}`);
  }

  return form;
}

function placed({ index, column, cause }, withColumn) {
  const row = index === null || !withColumn ? "" : `Row ${index + 1}: `;
  return row + (withColumn ? `${title(column)} ${cause}` : sentence(cause));
}
