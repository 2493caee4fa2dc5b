// Sends a form, and shows its result, or each error beside its field.

import { Refusal } from "./api.js";
import { announce, button, el, fill } from "./dom.js";
import { refusalView } from "./rate-notices.js";
import { resultPane } from "./result.js";
import { message, title } from "./words.js";

/**
 * `send(watch)` gives the answer, `show(answer)` its view, and `find(problem)` the field to blame.
 * `example()` fills the form in. `doing` names a long job, which is laid out above its result.
 */
export function jobForm(visit, { parts, action, doing, send, show, find, example }) {
  const result = resultPane(!doing && "The result will appear here.");
  const primary = el("button", { class: "primary" }, action);
  const general = el("div", { class: "failure", tabindex: "-1" });
  const tryExample = () => (example(), form.requestSubmit());
  const actions = [primary, example && button("Try an example", tryExample)];
  const form = el(
    "form",
    { class: "card", novalidate: true, onsubmit: submit, oninput: result.outdate },
    parts,
    general,
    el("div", { class: "actions" }, actions),
  );

  async function submit(event) {
    event.preventDefault();
    clearErrors();
    const watch = result.begin(doing, () => primary.focus());
    try {
      refuseHalfDates();
      const answer = await send(watch);
      if (!watch.signal.aborted) result.show(show(answer));
    } catch (error) {
      if (watch.signal.aborted) return;
      const retry = () => (primary.focus(), form.requestSubmit());
      if (["missing_rates", "rates"].includes(error.kind)) {
        return result.show(refusalView(visit, error, retry));
      }
      result.clear();
      if (!(error instanceof Refusal)) throw error;
      report(error);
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
    fill(general, unplaced.map((text) => el("p", {}, message(text))));
    const marked = [...form.querySelectorAll("[aria-invalid], .error[tabindex]:not(:empty)")];
    for (const each of marked) each.closest("details")?.setAttribute("open", "");
    (marked[0] ?? general).focus();
    announce(`Not done: ${refusal.message}`);
  }

  return el("div", { class: doing ? "stacked" : "beside", onrates: result.outdate }, form, result.node);
}

function placed({ index, column, cause }, withColumn) {
  const row = index === null || !withColumn ? "" : `Row ${index + 1}: `;
  return row + (withColumn ? `${title(column)} ${cause}` : cause);
}
