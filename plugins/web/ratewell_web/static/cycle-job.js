// Runs a month: last month's zip and this month's files in, the bills and the next zip out.

import { expectRefusal, listing, needs } from "./api.js";
import { asFields, eachChoice } from "./choices.js";
import { dataTable } from "./data-table.js";
import { button, el } from "./dom.js";
import { downloads } from "./downloads.js";
import { checkBox, dateBox, fieldGrid, labelled, list, textBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { jobForm, mendWith, optionsInWords, valuesOf } from "./form.js";
import { officeFields } from "./office.js";
import { profileButtons } from "./profile-buttons.js";
import { notInstalled, reportFrame } from "./report-sheet.js";
import { PAYMENT_ORDERS } from "./run-jobs.js";
import { madeWith, section, warnings } from "./run-sheet.js";
import { sheet, spoken } from "./sheet.js";
import { Source } from "./source.js";
import { count, money, today } from "./words.js";

const INPUTS = {
  customers: { label: "Customers", help: "A row for each account, with its name and address" },
  reads: {
    label: "Meter reads",
    help: "Account, read date and reading; or each account\u2019s usage",
  },
  payments: { label: "Payments", help: "Account, date and amount, since last month\u2019s run" },
  ledger: { label: "Other entries", help: "Opening balances, fees, credits, deposits and waivers" },
};
const KEEP_THE_ZIP =
  "Keep the zip: it is your books, and next month starts from it. Ratewell has no copy. " +
  "To correct something, change your files and run this month again from last month\u2019s zip.";

export function cycleJob(visit) {
  if (!listing.cycle) return notInstalled("cycle");
  const after = fileField("Last month\u2019s zip", {
    help: "It has the reads and balances so far",
    changed(zip) {
      isFirst.control.checked = false;
      isFirst.node.hidden = Boolean(zip);
    },
  });
  const isFirst = checkBox("This is the first month, so there is no zip");
  const billsNoOne = checkBox("Bill no one: only post payments and send notices");
  const options = {
    period: labelled(textBox({ placeholder: `e.g. ${today().slice(0, 7)}` }), "Period to bill", {
      help: "A month, as July 2025; a fiscal year, as 2025-26; or two dates, as 2025-07-01..2025-09-30",
    }),
    bill_date: labelled(dateBox(today()), "Day of mailing"),
    due_date: labelled(dateBox(), "Last day to pay", {
      help: "If empty, as the district\u2019s rules say; if they are silent, the day of mailing",
    }),
    payment_order: labelled(
      list([["", "As last month, or unpaid charges first"], ...PAYMENT_ORDERS]),
      "A payment goes first to",
    ),
    estimate: checkBox(
      "Bill an account that has no sound read on its usual usage, marked as an estimate",
    ),
  };
  const inputs = Object.keys(INPUTS).map((role) => monthInput(visit, role, options.period));
  const [customers, ...others] = inputs;
  const office = officeFields(visit);
  options.period.control.addEventListener("change", periodChanged);
  billsNoOne.control.addEventListener("change", periodChanged);

  function periodChanged() {
    options.period.node.hidden = billsNoOne.control.checked;
    // Reads with no dates of their own are read as the period's.
    inputs.find(({ role }) => role === "reads").source.refresh();
  }

  function mend(remedy) {
    const input = others.find(({ role }) => remedy.option.startsWith(`${role}_`));
    if (input)
      return input.source.mend({ ...remedy, option: remedy.option.slice(input.role.length + 1) });
    return mendWith(options)(remedy) ?? customers.source.mend(remedy);
  }

  function checkComplete() {
    if (!after.file() && !isFirst.control.checked)
      throw needs("after", "choose it, or say that this is the first month");
    if (!customers.source.file) throw needs("customers", "choose a file");
    if (!billsNoOne.control.checked && !options.period.inWords())
      throw needs("period", "is needed");
    if (!options.bill_date.inWords()) throw needs("bill_date", "is needed");
  }

  async function send(watch) {
    checkComplete();
    for (const { source } of inputs) await source.requireAnswers();
    const client = visit.client();
    const request = {
      ...valuesOf(options),
      ...office.fields(),
      ...asFields(customers.source.choices),
      customers: customers.source.file,
      after: after.file(),
    };
    for (const input of others) {
      request[input.role] = input.files();
      request[`${input.role}_profile`] = await profileOf(client, input.source);
    }
    const made = [
      [after.label, after.inWords() ?? "None: this is the first month"],
      ...inputs.map((input) => [INPUTS[input.role].label, input.inWords()]),
      ...optionsInWords({ ...options, billsNoOne }),
    ];
    const run = { district: visit.district, mend, rates: client.ratesInWords(), madeWith: made };
    return cycleSheet(await client.upload("cycle", request, watch), run);
  }

  const step = (heading, ...parts) =>
    el("section", { class: "job-step" }, el("h3", {}, heading), parts);
  const {
    period,
    bill_date: billDate,
    due_date: dueDate,
    payment_order: order,
    estimate,
  } = options;
  return jobForm(visit, {
    parts: [
      step("1. Last month", after.node, isFirst.node),
      step(
        "2. This month",
        fieldGrid(period, billDate, dueDate, order),
        estimate.node,
        billsNoOne.node,
      ),
      step(
        "3. Your files",
        el(
          "div",
          { class: "month-files" },
          inputs.map((input) => input.node),
        ),
      ),
      step("4. Your office", office.parts),
    ],
    action: "Run the month",
    doing: "Running the month",
    send,
    mend,
    find: ({ column }) =>
      ({ after, customers: customers.source.field, ...options })[column] ?? office.find(column),
  });
}

/** Make the place for one kind of file. Any further files of that kind are read like the first. */
function monthInput(visit, role, period) {
  const source = new Source(visit, {
    ...INPUTS[role],
    kind: `month-${role}`,
    folds: true,
    inspect,
  });

  async function inspect(file, choices, watch) {
    const fields = { file, role, ...asFields(choices) };
    const ask = (further) =>
      visit.preview().upload("inspect-cycle", { ...fields, ...further }, watch);
    const found = await (role === "reads" ? askWithPeriod(ask) : ask({}));
    return { ...found, missing: [], hasUnit: role === "reads" };
  }

  /** Ask about the file. A period that cannot be read is its own field's fault, not the file's. */
  async function askWithPeriod(ask) {
    try {
      return await ask(valuesOf({ period }));
    } catch (error) {
      expectRefusal(error);
      const problem = error.problems.find(({ column }) => column === "period");
      if (!problem) throw error;
      period.pass();
      period.fail(problem.cause);
      return ask({});
    }
  }

  const further = [];
  const adding = button("Add another file with the same columns", addFile, {
    class: "link with-file",
  });
  const node = el(
    "div",
    { class: "month-file" },
    source.node,
    role !== "customers" && adding,
    profileButtons(visit, source),
  );

  function addFile() {
    const field = fileField(`${INPUTS[role].label}, file ${further.length + 2}`);
    further.push(field);
    adding.before(field.node);
    field.control.focus();
  }

  const furtherFiles = () => further.map((field) => field.file()).filter(Boolean);
  return {
    role,
    source,
    node,
    files: () => [source.file, ...furtherFiles()],
    inWords: () =>
      [source.inWords(), ...furtherFiles().map((file) => `Also ${file.name}.`)]
        .filter(Boolean)
        .join(" "),
  };
}

async function profileOf(client, { choices }) {
  if (eachChoice(choices).length === 0) return null;
  const { profile } = await client.upload("profile", asFields(choices));
  return new File([profile], "your choices");
}

function cycleSheet(answer, run) {
  const { district } = run;
  const { checks, bills } = answer.tables;
  const offers = [
    { words: "Download the bills", file: answer.bills_file },
    { words: "Download the notices", file: answer.notices_file },
    { words: "Download the zip for next month", file: answer.cycle_file },
    { words: "Download the report for Excel", file: answer.workbook_file },
  ];
  let toCheck = el("p", {}, "Nothing unusual was found.");
  if (checks.count > 0)
    toCheck = dataTable(checks, district, { label: "things to check", noun: "thing" });
  // The things to check have every warning, but cannot offer a control.
  const mendable = answer.messages.filter(({ remedies }) => remedies.some(run.mend));
  const parts = [
    el("p", {}, answer.summary),
    section("Check before you post", toCheck),
    warnings({ messages: mendable }, run),
    section(
      "Then take these",
      downloads(offers, { madeUp: answer.illustrative }),
      el("p", { class: "notice" }, KEEP_THE_ZIP),
    ),
    bills.count > 0 &&
      section("Every bill", dataTable(bills, district, { label: "bills", noun: "bill" })),
    section("The month\u2019s report", reportFrame(answer.report_file)),
    madeWith(answer, run),
  ];
  const total = [money(answer.total, district), el("small", {}, "due on these bills")];
  return {
    node: sheet(district, count(bills.count, "bill"), answer, total, parts),
    spoken: spoken(answer.summary, answer),
  };
}
