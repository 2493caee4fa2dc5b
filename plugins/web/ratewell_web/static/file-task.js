// A whole accounts file: its form.

import { Refusal, limits, upload } from "./api.js";
import { button, el } from "./dom.js";
import { fileField, labelled } from "./fields.js";
import { bytesOf, save } from "./files.js";
import { taskForm } from "./form.js";
import { runSheet } from "./run-sheet.js";

const select = (name, options) =>
  el("select", { name }, Object.entries(options).map(([value, text]) => el("option", { value }, text)));
const lines = (name, placeholder) => el("textarea", { name, placeholder, rows: 2, spellcheck: "false" });
const text = (name) => el("input", { name, type: "text", autocomplete: "off" });

export function fileTask(district, rates) {
  const accounts = fileField("Accounts file", {
    help: `Choose or drop a CSV, workbook, Parquet or JSON file, up to ${limits.upload / 1e6} MB`,
    large: true,
  });
  const readings =
    district.reading_columns.length > 0 &&
    fileField("Readings file", {
      help: `The accounts' earlier water use: account, ${district.reading_columns.map((each) => each.name).join(", ")}`,
    });
  const format = labelled(select("format", { csv: "CSV", xlsx: "Excel workbook" }), "Download as");
  const options = readingOptions();
  const headers = ["account", ...district.columns.map((each) => each.name)];
  const quoted = headers.map((name) => (/^[a-z]\w*$/i.test(name) ? name : `" ${name.replaceAll('"', '""')}"`));
  const template = () => save(`${district.name}-accounts.csv`, `${quoted.join(",")}\n`, "text/csv");

  async function send() {
    if (!accounts.file()) {
      const problems = [{ column: "accounts", cause: "choose a file", index: null }];
      throw new Refusal({ error: "input", message: "choose an accounts file", problems });
    }
    const body = new FormData();
    for (const [name, field] of Object.entries({ accounts, readings })) {
      const file = field && field.file();
      if (file) body.append(name, new Blob([await bytesOf(file, limits.upload)]), file.name);
    }
    const choice = rates.choice();
    body.append("example_rates", choice.example_rates);
    for (const each of choice.rates) body.append("rates", new Blob([each.text]), each.name);
    for (const { control } of [format, ...options]) {
      for (const line of control.value.split("\n")) if (line.trim()) body.append(control.name, line.trim());
    }
    return upload([district.name, "bill"], body);
  }

  return taskForm({
    parts: [
      accounts.node,
      el("p", { class: "help columns" }, `Columns: ${headers.join(", ")}. `, button("Download an empty file", template, { class: "link" })),
      readings && readings.node,
      format.node,
      el(
        "details",
        { class: "more" },
        el("summary", {}, "How to read the file"),
        el("div", { class: "fields" }, options.map((each) => each.node)),
      ),
    ],
    action: "Bill the file",
    send,
    show: (run) => runSheet(district, run),
    find: (problem) => problem.column === "accounts" && accounts,
    rates,
  });
}

// Messages about a file name the command line's options, so each field names its own.
function readingOptions() {
  const unsaid = { "": "As the file shows" };
  return [
    labelled(lines("column", "account=Cust No"), "Headers", { help: "--column: OURS=THEIRS, one a line" }),
    labelled(lines("set", "month=2025-03"), "Values left out", { help: "--set: COLUMN=VALUE, one a line" }),
    labelled(select("dates", { ...unsaid, "month-first": "Month first", "day-first": "Day first" }), "Dates", {
      help: "--dates",
    }),
    labelled(select("decimal", { ...unsaid, point: "Point", comma: "Comma" }), "Decimal mark", { help: "--decimal" }),
    labelled(text("sheet"), "Sheet", { help: "--sheet: its name or number" }),
    labelled(text("encoding"), "Encoding", { help: "--encoding: such as cp850" }),
    labelled(select("read_to_read", { "": "This period", true: "The next period" }), "The end date belongs to", {
      help: "--read-to-read",
    }),
  ];
}
