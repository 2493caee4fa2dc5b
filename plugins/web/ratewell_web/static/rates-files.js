// Rates to and from a file: loading one, saving the grid as one, and a file to fill in.

import { expectRefusal } from "./api.js";
import { openDialog } from "./dialog.js";
import { redraw } from "./districts.js";
import { button, el, fill } from "./dom.js";
import { downloads } from "./downloads.js";
import { checkBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { base64Of, fingerprint, save } from "./files.js";
import { failure, messageParts } from "./messages.js";
import { useExamples } from "./rate-notices.js";
import { isSameSet, tableOf } from "./rate-sets.js";
import { undoable } from "./undo.js";

/**
 * Add a file's rates to a district, as figures in the grid wherever it can show them all.
 * Return the server's warnings about the file. Throws if the file cannot be used.
 */
export async function loadRates(visit, file, standing = "") {
  const origin = await fingerprint(file);
  const asSet = { file: { name: file.name, base64: await base64Of(file) }, origin, standing };
  const change = (action) =>
    undoable(
      `${file.name} is loaded, over any figures that you had for its dates.`,
      withRedraw(visit),
      action,
    );

  if (!visit.district || visit.district.own_format) {
    const { editable } = await visit.preview([asSet]).upload("rates", {});
    if (!editable) {
      // Such a file is the district's whole tariff.
      change(() => visit.rates.set([{ ...asSet, standing: "adopted" }]));
      return [];
    }
  }
  const { given, remarks, checked } = await visit.preview([]).upload("rates", { proposed: file });
  if (checked && given.length > 0)
    change(() => visit.rates.addFigures(given, { origin, standing }));
  else if (checked) change(() => visit.rates.put(asSet));
  return remarks;
}

/** Return a district's rates as a state that can be undone. */
export function withRedraw(visit) {
  return {
    get: () => visit.rates.get(),
    set(sets) {
      visit.rates.set(sets);
      redraw();
    },
  };
}

/** Save sets of figures as one table. If the guards warn of any, ask first. */
export async function saveRates(visit, sets, trouble) {
  const others = visit.rates
    .withStanding("adopted")
    .filter((set) => !sets.some((own) => isSameSet(own, set)));
  const file = new File([tableOf(sets)], `rates-from-${sets[0].on}.csv`);
  try {
    const { remarks } = await visit.preview(others).upload("rates", { proposed: file });
    if (remarks.length === 0) save(file.name, file, "text/csv");
    else askBeforeSaving(file, remarks, visit.district);
  } catch (error) {
    expectRefusal(error);
    // The check needs the server, but her work does not.
    if (error.kind === "network") save(file.name, file, "text/csv");
    fill(trouble, failure(error));
  }
}

function askBeforeSaving(file, remarks, district) {
  function saveAnyway() {
    dialog.close();
    save(file.name, file, "text/csv");
  }
  const item = (remark) => {
    const cause = remark.cause.replace(/^rates-from-[\d-]+\.csv(, [^:]*)?: /, "");
    return el("li", {}, messageParts({ cause }, district));
  };
  const actions = [
    button("Go back and correct them", () => dialog.close(), { class: "primary" }),
    button("Download anyway", saveAnyway),
  ];
  const parts = [el("ul", {}, remarks.map(item)), el("div", { class: "downloads" }, actions)];
  const dialog = openDialog("Check these first", parts, "narrow");
}

/** Return the card that loads a file. `loaded(origin)` gets the fingerprint of each one. */
export function ratesFileCard(visit, { day, loaded }) {
  const outcome = el("div", { class: "stacked", role: "alert" });
  const chosen = fileField("Rates file", {
    help: "One that you downloaded here or filled in: a spreadsheet, CSV, TOML or OWRS file",
    changed: load,
  });
  const examples = checkBox("Use made-up figures for a result that lacks real ones", {
    onchange: ({ target }) => useExamples(visit, target.checked),
  });

  async function load(file) {
    fill(outcome);
    if (!file) return;
    try {
      const remarks = await loadRates(visit, file);
      fill(outcome, remarks.map(remarkView));
      await loaded(await fingerprint(file));
    } catch (error) {
      expectRefusal(error);
      fill(outcome, failure(error, { asWritten: true }));
    }
    chosen.set(null);
  }

  function remarkView(remark) {
    if (remark.is_error) return failure({ message: remark.cause }, { asWritten: true });
    return el("p", { class: "notice" }, messageParts(remark, visit.district));
  }

  async function template() {
    // A district with no rates of its own has only its sample to offer.
    const fields = { template: true, on: day(), example_rates: !visit.district || visit.examples };
    return (await visit.preview().upload("rates", fields)).template_file;
  }

  const node = el(
    "section",
    { class: "card stacked" },
    el("h3", {}, "Or use a file"),
    chosen.node,
    outcome,
    downloads([{ words: "Download a file to fill in", file: template }], { leads: false }),
    examples.node,
    el(
      "p",
      { class: "help" },
      "Made-up figures show how the rules work. Every result that uses one says so.",
    ),
  );
  return { node, examples: examples.control };
}
