// The rates in use: a grid to type new ones in, a file of the user's own, and made-up figures.

import { Refusal } from "./api.js";
import { announce, button, el, fill } from "./dom.js";
import { checkBox, dateBox, labelled, textBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { asCsv, save } from "./files.js";
import { failure } from "./rate-notices.js";
import { ratesGrid } from "./rates-grid.js";
import { downloads } from "./run-sheet.js";
import { CONTROLS, count, message } from "./words.js";

const PAUSE = 500; // milliseconds without a key, before what is typed is checked

export function ratesJob(visit) {
  const grid = ratesGrid(() => (adopt(), clearTimeout(timer), (timer = setTimeout(check, PAUSE))));
  const on = labelled(dateBox(), "New rates begin on", { help: "Earlier bills keep the earlier rates" });
  const source = labelled(textBox({ placeholder: "e.g. Resolution 12" }), "Adopted by", { help: "Each bill cites it" });
  const percent = textBox({ inputmode: "decimal", placeholder: "e.g. 4" });
  const raising = labelled(percent, "Raise every price by (%)", { help: "Limits and fees stay as they are", beside: el("div", { class: "with-button" }, percent, el("button", {}, "Raise")) });
  const remarks = el("div", { class: "stacked", role: "alert" });
  const ownFile = fileField("Rates file", { help: "One that you downloaded here, or any that the command line reads", changed: (file) => reload({ ratesFile: file }) });
  const examples = checkBox(CONTROLS["example-rates"], { checked: visit.examples, onchange: ({ target }) => reload({ examples: target.checked }) });
  const tally = el("span", { class: "help" });
  const saving = button("Download these rates", download, { class: "primary" });
  const clearing = button("Clear", () => (grid.set({}), adopt(), check(), percent.focus()));
  const template = async () => (await ask({ template: true, proposed: null })).template_file;
  const entry = el("form", { class: "fields wide", novalidate: true, onsubmit: raise }, on.node, source.node, raising.node);
  const actions = el("div", { class: "actions" }, saving, clearing, tally);
  let timer, running;

  const ask = (fields, watch) => visit.uploader()("rates", { rates: visit.ratesFile, proposed: visit.typed?.file, on: on.control.value, ...fields }, watch);

  /** What is typed becomes a rates table at once, so no other job can miss it. */
  function adopt() {
    const [typed, day, cited] = [grid.typed(), on.control.value, source.control.value.trim()];
    const rows = typed.map(({ figure, value, status }) => [figure, value, cited || "Entered in Ratewell", status]);
    const file = new File([asCsv([["figure", day, "source", "status"], ...rows])], `rates-from-${day || "no-date"}.csv`);
    visit.changeRates({ typed: typed.length ? { file, on: day || "no date", count: typed.length } : null });
    actions.hidden = !typed.length;
    fill(tally, `${count(typed.length, "figure")} entered. Download them before you close this tab.`);
    grid.headWith(day);
    on.pass();
    if (typed.length && !day) on.fail("is needed before these rates can be used");
  }

  /** Ask the server what it makes of the rates. Gives its answer, unless it refuses. */
  async function check(further = {}, blamed) {
    running?.abort();
    const { signal } = (running = new AbortController());
    try {
      const found = await ask({ ...(!on.control.value && { proposed: null }), ...further }, { signal });
      if (signal.aborted) return;
      entry.hidden = !found.editable;
      grid.show(found);
      fill(remarks, found.remarks.filter((each) => !grid.shows(each)).map((each) => (each.is_error ? failure(each.text) : el("p", { class: "notice" }, message(each.text)))));
      const flagged = found.remarks.length;
      announce(flagged ? `${count(flagged, "thing")} to check.` : "The rates can be used.");
      return found;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (signal.aborted) return;
      if (blamed) return blamed.fail(error.message);
      const lacksAll = error.kind === "missing_rates";
      grid.show({ figures: [], remarks: [] });
      fill(remarks, lacksAll ? el("p", { class: "notice" }, "This district has no rates of its own. Choose its rates file below, or try made-up ones.") : failure(error.message, false));
    }
  }

  async function raise(event) {
    event.preventDefault();
    for (const each of [on, raising]) each.pass();
    const lacking = [on, raising].find((each) => !each.control.value.trim());
    if (lacking) return lacking.fail("is needed for a raise"), lacking.control.focus();
    clearTimeout(timer);
    const found = await check({ raise_by: percent.value.trim(), proposed: null }, raising);
    if (!found) return;
    grid.set(found.raised, true);
    adopt();
    await check();
  }

  async function download() {
    if (!on.control.value) return on.control.focus();
    const found = await check();
    if (found && !found.remarks.some((each) => each.is_error)) save(visit.typed.file.name, visit.typed.file, "text/csv");
    else (grid.node.querySelector("[aria-invalid]") ?? on.control).focus();
  }

  async function reload(choice) {
    visit.changeRates(choice);
    await visit.redraw();
  }

  on.control.addEventListener("input", () => (adopt(), clearTimeout(timer), (timer = setTimeout(check, PAUSE))));
  source.control.addEventListener("input", adopt);
  entry.hidden = actions.hidden = true;
  const others = el(
    "section",
    { class: "card stacked" },
    el("h3", {}, "Or use a file"),
    ownFile.node,
    downloads([["Download a file to fill in", template]], false),
    examples.node,
    el("p", { class: "help" }, "Made-up figures show how the rules work. Every result that uses one says so."),
  );
  const shown = () => ((examples.control.checked = visit.examples), check());
  return el("div", { class: "stacked", onshown: shown }, el("section", { class: "card stacked" }, entry, remarks, grid.node, actions), others);
}
