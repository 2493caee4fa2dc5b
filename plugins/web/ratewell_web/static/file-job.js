// What every job on a file shares: the file, how it is read, and the request.

import { listing, needs } from "./api.js";
import { asFields, forBilling } from "./choices.js";
import { button, el } from "./dom.js";
import { asCsv, save } from "./files.js";
import { jobForm, mendWith, optionsInWords, reveal, valuesOf } from "./form.js";
import { profileButtons } from "./profile-buttons.js";
import { Source } from "./source.js";
import { labelOf } from "./words.js";

const KINDS = {
  accounts: { label: "Accounts file", id: "account", columns: "columns" },
  ledger: { label: "Ledger file", id: "account", columns: "ledger_columns" },
  claims: { label: "Claims file", id: "claim", columns: "claim_columns" },
};
const READINGS = "readings_";
// Where rows share a bill, any of them may lack its amount, so an inspection does not ask for it.
const NO_BILLED = {
  subject: "billed",
  status: "open",
  question: "which column has the amounts that were billed?",
  candidates: [],
  otherwise: [{ purpose: "name the column", option: "column", value: "billed=HEADER" }],
};
const NO_READINGS = {
  code: "no_readings",
  cause:
    "there is no readings file, so a bill that depends on earlier use is worked out as for an account with no history",
  remedies: [{ purpose: "choose one", option: "readings", value: "FILE" }],
};

/**
 * Make a job that sends a file to a `route`.
 *
 * `options` are the job's own fields, named as the route's are, and `parts` lays them out.
 * `prepare()` may return further `fields`, their `words` for the result to list, and the sets of
 * rates to keep `apart`. With `billed`, the file also has what each row was billed.
 * `find(name)` and `mend(remedy)` are for any controls that are not among the options.
 * `show(answer, run)` draws the result; `send` below says what `run` holds.
 */
export function fileJob(
  visit,
  {
    route,
    kind = "accounts",
    label = KINDS[kind].label,
    action,
    doing,
    billed,
    parts,
    options = {},
    prepare,
    find,
    mend: ownMend,
    show,
  },
) {
  const isAccounts = kind === "accounts";
  const readAs = (choices) => asFields(billed ? choices : forBilling(choices));
  const inspect = (fields, watch) => visit.preview().upload("inspect", fields, watch);

  const own = new Source(visit, {
    kind,
    label,
    help: `A spreadsheet or CSV, just as your system exports it, up to ${listing.upload_bytes / 1e6} MB`,
    large: true,
    inspect: inspectOwn,
    changed: () => readings?.refresh(),
  });
  let readings;
  if (isAccounts && visit.district.reading_columns.length > 0) {
    readings = new Source(visit, {
      kind: "readings",
      label: "Readings file",
      help: "The accounts\u2019 earlier water use, on which their bills depend",
      inspect: inspectReadings,
    });
    // What the accounts need depends on whether there are readings.
    readings.field.node.addEventListener("input", () => own.refresh());
  }
  const sources = [own, readings].filter(Boolean);

  function readingsFields(file = readings?.file, choices = readings?.choices) {
    return file ? { readings: file, ...asFields(choices, READINGS) } : {};
  }

  async function inspectOwn(file, choices, watch) {
    const found = await inspect(
      { kind, billed, accounts: file, ...readAs(choices), ...readingsFields() },
      watch,
    );
    const hasAverages = found.headers.some(({ column }) => column === "winter_average");
    if (readings && !readings.file && !hasAverages) found.warnings.push(NO_READINGS);
    if (billed && !knowsOfBilled(found)) found.verdicts.push(NO_BILLED);
    return found;
  }

  /** Readings take their unit and spellings from their accounts, so both are sent if possible. */
  async function inspectReadings(file, choices, watch) {
    await own.settle();
    if (!own.found)
      return inspect({ kind: "readings", accounts: file, ...asFields(choices) }, watch);
    const fields = {
      kind,
      billed,
      accounts: own.file,
      ...readAs(own.choices),
      ...readingsFields(file, choices),
    };
    const found = await inspect(fields, watch);
    return { ...found.readings, guesses: found.guesses.readings };
  }

  own.mendOther = (remedy) => {
    const { option } = remedy;
    if (option === "readings") return readings && (() => reveal(readings.field.control));
    if (option.startsWith(READINGS))
      return readings?.mend({ ...remedy, option: option.slice(READINGS.length) });
    return ownMend?.(remedy) ?? mendWith(options)(remedy);
  };
  const mend = (remedy) => own.mend(remedy);

  async function send(watch) {
    if (!own.file) throw needs(kind, "choose a file");
    for (const source of sources) await source.requireAnswers();
    const prepared = (await prepare?.()) ?? {};
    const client = visit.client({ apart: prepared.apart });
    const files = { [kind]: own.file, ...readingsFields() };
    const fields = { ...valuesOf(options), ...prepared.fields };
    const request = { ...files, ...readAs(own.choices), ...fields, tables: true };
    const explaining = { ...files, ...asFields(forBilling(own.choices)) };
    /** What a result needs of the run that made it. */
    const run = {
      district: visit.district,
      fields,
      mend,
      rates: client.ratesInWords(),
      madeWith: [
        ...sources.map((source) => [source.field.label, source.inWords()]),
        ...(prepared.words ?? []),
        ...optionsInWords(options),
      ],
      again: (further) => client.upload(route, { ...request, ...further }),
      explain: (to, further, watched) => client.upload(to, { ...explaining, ...further }, watched),
    };
    if (isAccounts) visit.lastFiles = sources.map((source) => source.file);
    return show(await client.upload(route, request, watch), run);
  }

  const about = whatRowsNeed(visit.district, kind, billed);
  const view = jobForm(visit, {
    parts: [
      own.node,
      about,
      readings?.node,
      profileButtons(visit, own, readings),
      parts && el("div", { class: "job-options" }, parts),
    ],
    action,
    doing,
    send,
    mend,
    find: ({ column }) => (column === kind ? own.field : (find?.(column) ?? options[column])),
  });

  let haveRatesChanged = false;
  view.addEventListener("rates", () => {
    haveRatesChanged = true;
  });
  view.addEventListener("shown", () => {
    if (isAccounts && !own.file && visit.lastFiles) {
      sources.forEach((source, at) => source.use(visit.lastFiles[at]));
      own.refresh();
    } else {
      for (const source of sources) {
        if (source.catchUp()) source.change(() => {});
        else if (haveRatesChanged) source.refresh();
      }
    }
    haveRatesChanged = false;
  });
  return view;
}

function knowsOfBilled({ headers, verdicts }) {
  const isAsked = verdicts.some(({ subject, status }) => subject === "billed" && status === "open");
  return isAsked || headers.some(({ column }) => column === "billed");
}

function whatRowsNeed(district, kind, billed) {
  const { id } = KINDS[kind];
  const columns = district[KINDS[kind].columns];
  const headers = [id, ...columns.map((column) => column.name)];
  const usual = [
    id,
    ...columns.filter((column) => column.required || column.use || column.example).map(labelOf),
  ];
  if (billed) {
    headers.push("billed");
    usual.push("amount billed");
  }
  const saveEmpty = () => save(`${district.name}-${kind}.csv`, asCsv([headers]), "text/csv");
  const words = `A row usually has: ${usual.join(", ").toLowerCase()}. Your own headers will do. `;
  return el(
    "p",
    { class: "help without-file" },
    words,
    button("Download an empty file", saveEmpty, { class: "link" }),
  );
}
