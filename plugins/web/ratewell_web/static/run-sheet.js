// The outcome of a whole file: its summary, its rows, its rejects and the downloads.

import { Refusal } from "./api.js";
import { dataTable, scroller } from "./data-table.js";
import { announce, button, el, fill, table } from "./dom.js";
import { saveDownload } from "./files.js";
import { failure } from "./rate-notices.js";
import { factList, listed, sheet, spoken } from "./sheet.js";
import { cellText, columnTitle, count, dollars, grouped, message } from "./words.js";
import { showWorking } from "./working.js";

const OWN_REJECT_COLUMNS = 4;

/** `file` names the answer's main download, and `working` says how to explain one of its rows. */
export function runSheet(district, run, again, { noun, file, totalIs, working }) {
  const { results, summary, off_roll: offRoll } = run.tables;
  const open = (at) => showWorking(district, again, working, results, at, !working.all && run.first_rows[at]);
  const notes = run.notes.map((each) => `${message(each.note)} (${count(each.count, noun)})`);
  const total = results.count > 0 && [dollars(run.total), totalIs && el("small", {}, totalIs)];
  const cover = [["Highest charge", run.highest], ["Lowest charge", run.lowest]];
  const parts = [
    rowCounts(run, cover.map(([name, amount]) => [name, amount && dollars(amount)])),
    downloads([
      run.county_file && ["Download the county\u2019s file", run.county_file],
      run[file] && ["Download as CSV", run[file]],
      run[file] && ["Download for Excel", async () => (await again({ format: "xlsx" }))[file]],
    ]),
    warnings(run),
    rejects(run),
    summary.count > 0 && scroller("Summary", plainTable(summary)),
    listed("Notes", notes, "notes"),
    results.count > 0 && section(`Every ${noun}`, dataTable(results, { label: `${noun}s`, noun, open })),
    offRoll?.count > 0 &&
      section("Not on the roll", dataTable(offRoll, { label: "charges off the roll" }), downloads([["Download these", run.off_roll_file]], false)),
  ];
  const said = `${count(results.count, noun)}, ${dollars(run.total)} in all; ${count(run.rows_rejected, "row")} rejected.`;
  return { node: sheet(district, count(results.count, noun), run, total, parts, false), spoken: spoken(said, run) };
}

/** Which header was taken for what is in sight above. */
export function warnings(run) {
  const news = run.warnings.filter((_, at) => run.warning_codes[at] !== "headers_taken");
  return listed("Worth knowing", news.map(message), "notes");
}

export function section(heading, ...parts) {
  return el("section", { class: "part" }, el("h4", {}, heading), parts);
}

export function rowCounts({ rows_read: read, rows_rejected: rejected }, further = []) {
  return factList([["Rows read", grouped(read)], ["Done", grouped(read - rejected)], ["Rejected", grouped(rejected)], ...further]);
}

/** Each offer is a button's words, and a file or a function that fetches one. */
export function downloads(offers, leads = true) {
  const trouble = el("div", { role: "alert" });
  const offer = ([words, file], at) => {
    async function get({ target }) {
      if (target.ariaBusy) return;
      target.ariaBusy = "true";
      fill(target, "Preparing\u2026");
      try {
        const made = typeof file === "function" ? await file() : file;
        saveDownload(made);
        announce(`${made.name} is downloaded.`);
        fill(trouble);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        fill(trouble, failure(error.message));
      }
      target.ariaBusy = null;
      fill(target, words);
    }
    return button(words, get, { class: leads && at === 0 && "primary" });
  };
  const buttons = offers.filter(Boolean).map(offer);
  return buttons.length > 0 && el("div", { class: "downloads" }, buttons, trouble);
}

export function rejects({ rows_rejected: all, rejects_file: file, tables }) {
  return (
    all > 0 &&
    el(
      "details",
      { class: "rejects", open: all <= 10 || !tables.results?.count },
      el("summary", {}, `${count(all, "row")} rejected, and left out of these figures`),
      dataTable(tables.rejects, { label: "rejected rows", theirsFrom: OWN_REJECT_COLUMNS }),
      downloads([["Download the rejected rows", file]], false),
      el("p", { class: "help" }, "Correct them in your file, or correct this download and drop it in turn."),
    )
  );
}

function plainTable({ columns, rows }) {
  const numbers = [...columns.keys()].filter((at) => columns[at].kind !== "text");
  const cells = rows.map((row) => row.map((value, at) => cellText(columns[at], value)));
  return table(columns.map((each) => columnTitle(each.name)), cells, { numbers, name: "summary" });
}
