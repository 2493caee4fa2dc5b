// What every job on a file shares: the file, how it is read, and the request.

import { Refusal, listing } from "./api.js";
import { asFields, forBilling } from "./choices.js";
import { button, el } from "./dom.js";
import { asCsv, save } from "./files.js";
import { jobForm } from "./form.js";
import { UNIT_NEEDED } from "./reading-options.js";
import { source } from "./source.js";
import { labelOf } from "./words.js";

const KINDS = {
  accounts: { label: "Accounts file", id: "account", columns: "columns" },
  ledger: { label: "Ledger file", id: "account", columns: "ledger_columns" },
  claims: { label: "Claims file", id: "claim", columns: "claim_columns" },
};

/**
 * `fields()` gives the job's own fields, from its `parts`, and `named` those that can be blamed.
 * `show(answer, again, fields)` gets a function that sends the same file again, or to another route.
 */
export function fileJob(visit, { route, kind = "accounts", action, doing, billed, parts, named = {}, fields = () => ({}), show }) {
  const isAccounts = kind === "accounts";
  const file = source(visit, {
    label: KINDS[kind].label,
    help: `A spreadsheet or CSV, just as your system exports it, up to ${listing.upload_bytes / 1e6} MB`,
    about: whatRowsNeed(visit.district, kind, billed),
    asked: { kind, billed },
    takesReadings: isAccounts && visit.district.reading_columns.length > 0,
  });

  async function send(watch) {
    const given = await file.given();
    if (!given.accounts) throw needs(kind, "choose a file");
    if (file.unitNeeded()) throw needs("unit", UNIT_NEEDED);
    const read = { [kind]: given.accounts, readings: given.readings, ...asFields(given.choices) };
    const [upload, own] = [visit.uploader(), fields()];
    const again = (further, to, watched) => upload(to ?? route, { ...read, ...(to ? billed && asFields(forBilling(given.choices)) : own), ...further }, watched);
    const answer = await again({ tables: true }, null, watch);
    if (isAccounts) visit.lastAccounts = given;
    return [answer, again, own];
  }

  const view = jobForm(visit, {
    parts: [file.nodes, parts && el("div", { class: "job-options" }, parts)],
    action,
    doing,
    send,
    show: (sent) => show(...sent),
    find: ({ column }) => ({ [kind]: file.field, unit: file.unitNeeded(), ...named })[column],
  });

  let ratesChanged = false;
  view.addEventListener("rates", () => (ratesChanged = true));
  view.addEventListener("shown", () => {
    if (isAccounts && !file.field.file() && visit.lastAccounts) file.use(visit.lastAccounts);
    else if (ratesChanged) file.inspect();
    ratesChanged = false;
  });
  return view;
}

function whatRowsNeed(district, kind, billed) {
  const { id } = KINDS[kind];
  const columns = district[KINDS[kind].columns];
  const headers = [id, ...columns.map((each) => each.name), ...(billed ? ["billed"] : [])];
  const usual = [id, ...columns.filter((each) => each.required || each.use || each.example).map(labelOf), ...(billed ? ["amount billed"] : [])];
  const blank = () => save(`${district.name}-${kind}.csv`, asCsv([headers]), "text/csv");
  const words = `A row usually has: ${usual.join(", ").toLowerCase()}. Your own headers will do. `;
  return el("p", { class: "help" }, words, button("Download an empty file", blank, { class: "link" }));
}

/** A refusal that is shown beside one field. */
export function needs(column, cause) {
  return new Refusal({ error: "input", message: cause, problems: [{ column, cause, index: null }] });
}
