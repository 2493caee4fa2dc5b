// Sends a form, and shows its result, or each error beside its field.

import { Refusal, expectRefusal } from "./api.js";
import { announce, button, el, fill } from "./dom.js";
import { failure, hasBlank, remedyButtons } from "./messages.js";
import { isAboutRates, refusalView } from "./rate-notices.js";
import { resultPane } from "./result.js";
import { undoable } from "./undo.js";
import { title } from "./words.js";

/**
 * Make a job's form, and the place for its result.
 *
 * `send(watch)` does the job, and returns its result's `node` and the sentence to be `spoken`.
 * `find(problem)` returns the field to blame, and `mend(remedy)` is as in messages.js.
 * `doing` names a long job, which is laid out above its result.
 * `typed` is for a form about one customer, which is never kept: `get()` and `set(values)` copy
 * its contents, and it may have an `example` of them.
 */
export function jobForm(visit, { parts, action, doing, send, find, mend, typed }) {
  const result = resultPane(!doing && "The result will appear here.");
  const primary = el("button", { class: "primary" }, action);
  const general = el("div", { tabindex: "-1" });
  const actions = [primary, typed?.example && button("Try an example", tryExample)];
  const form = el(
    "form",
    { class: "card", novalidate: true, onsubmit: submit, oninput: edited },
    parts,
    general,
    el("div", { class: "actions" }, actions),
  );
  let isHers = false;
  let isUnsent = false;

  function edited({ target, isTrusted }) {
    if (isTrusted) {
      isHers = true;
      isUnsent = true;
    }
    fill(general);
    clearErrors(target.closest(".field"));
    result.outdate();
  }

  function tryExample() {
    const fillIn = () => typed.set(typed.example);
    if (isHers)
      undoable("The example replaces what you typed.", { get: typed.get, set: restore }, fillIn);
    else fillIn();
    isHers = false;
    form.requestSubmit();
  }

  function restore(values) {
    typed.set(values);
    isHers = true;
    result.outdate();
  }

  async function submit(event) {
    event.preventDefault();
    fill(general);
    clearErrors(form);
    const watch = result.begin(doing, () => primary.focus());
    try {
      refuseHalfDates();
      const view = await send(watch);
      if (watch.signal.aborted) return;
      isUnsent = false;
      result.show(view);
    } catch (error) {
      if (watch.signal.aborted) return;
      if (isAboutRates(error)) {
        result.show(refusalView(visit, error, retry));
        return;
      }
      result.clear();
      expectRefusal(error);
      report(error);
    }
  }

  function retry() {
    if (!form.isConnected) return;
    primary.focus();
    form.requestSubmit();
  }

  // A half-typed date reads as empty, and would silently become its default.
  function refuseHalfDates() {
    const wrong = [...form.querySelectorAll("input")].filter((input) => input.validity.badInput);
    for (const control of wrong) {
      control.setAttribute("aria-invalid", "true");
      fill(control.closest(".field").querySelector(".error"), "Is not a complete date");
    }
    if (wrong.length > 0) throw new Refusal({ error: "marked", message: "a date is not complete" });
  }

  function report(refusal) {
    const show = (part) => general.append(failure(part, { district: visit.district, mend }));
    if (refusal.problems.length === 0 && refusal.kind !== "marked") show(refusal);
    for (const problem of refusal.problems) {
      const place = find(problem);
      if (!place) {
        show({ message: withPlace(problem), remedies: problem.remedies });
        continue;
      }
      const cause = place.column || !problem.table ? problem.cause : withPlace(problem);
      place.fail(cause, remedyButtons(problem.remedies, mend));
    }
    const marked = [...form.querySelectorAll("[aria-invalid], .error[tabindex]:not(:empty)")];
    for (const control of marked) control.closest("details")?.setAttribute("open", "");
    (refusal.place ?? marked[0] ?? general).focus();
    const firstError = form.querySelector(".error:not(:empty), .failure p");
    announce(`Not done. ${firstError?.textContent ?? ""}`);
  }

  if (typed) {
    addEventListener("beforeunload", (event) => {
      if (isUnsent) event.preventDefault();
    });
  }
  const layout = doing ? "stacked" : "beside";
  const view = el("div", { class: layout, onrates: result.outdate }, form, result.node);
  if (typed) {
    view.typedValues = typed.get;
    view.takeOver = (earlier) => restore(earlier.typedValues());
  }
  return view;
}

function clearErrors(within) {
  for (const error of within?.querySelectorAll(".error") ?? []) fill(error);
  for (const control of within?.querySelectorAll("[aria-invalid]") ?? []) {
    control.removeAttribute("aria-invalid");
  }
}

function withPlace({ index, column, cause }) {
  if (!column) return cause;
  const row = index === null ? "" : `Row ${index + 1}: `;
  return `${row}${title(column)} ${cause}`;
}

/** Bring a control into sight, and give it the focus. */
export function reveal(control) {
  control.closest("dialog")?.close();
  control.closest("details")?.setAttribute("open", "");
  control.scrollIntoView({ block: "center", inline: "center" });
  control.focus({ preventScroll: true });
}

/** Return a `mend` for a job whose fields are named as the command's options are. */
export function mendWith(fields) {
  return (remedy) => {
    if (!Object.hasOwn(fields, remedy.option)) return null;
    const { control } = fields[remedy.option];
    return () => {
      if (control.type === "checkbox") control.checked = true;
      else if (remedy.value && !hasBlank(remedy) && control.type !== "file")
        control.value = remedy.value;
      control.dispatchEvent(new Event("input", { bubbles: true }));
      reveal(control);
    };
  };
}

/** Return the text of each named field, or whether it is ticked. A hidden field has none. */
export function valuesOf(fields) {
  const values = {};
  for (const [name, { control, node, file }] of Object.entries(fields)) {
    if (node.hidden) continue;
    if (file) values[name] = file();
    else values[name] = control.type === "checkbox" ? control.checked : control.value.trim();
  }
  return values;
}

/** Return the label and the value of each field that is filled in, for a result to list. */
export function optionsInWords(fields) {
  const shown = Object.values(fields).filter((made) => !made.node.hidden);
  return shown.map((made) => [made.label, made.inWords()]);
}
