// The outcome of a whole file: its summary, its rows, its rejects and the downloads.

import { dataTable, scroller } from "./data-table.js";
import { el, table } from "./dom.js";
import { downloads } from "./downloads.js";
import { messageParts, remedyButtons } from "./messages.js";
import { factList, listed, sheet, spoken, tagged } from "./sheet.js";
import { cellText, columnTitle, count, grouped, money } from "./words.js";

const MOST_REJECTS_OPEN = 10;

/** Draw a run's answer. `file` names its main download, and `open(at)` explains one result. */
export function runSheet(answer, run, { noun, file, totalIs, open }) {
  const { district } = run;
  const { results, summary, off_roll: offRoll } = answer.tables;
  const notes = answer.notes.map(({ message, count: times }) => {
    const cause = `${message.cause} (${count(times, noun)})`;
    return messageParts({ ...message, cause }, district, run.mend);
  });
  const total = money(answer.total, district);
  const cover = [
    ["Highest charge", answer.highest && money(answer.highest, district)],
    ["Lowest charge", answer.lowest && money(answer.lowest, district)],
  ];
  const madeUp = answer.illustrative;
  const offers = [
    { words: "Download the county\u2019s file", file: answer.county_file },
    { words: "Download as CSV", file: answer[file] },
    { words: "Download for Excel", file: answer[file] && inExcel(run, file) },
  ];
  const parts = [
    rowCounts(answer, cover),
    downloads(offers, { madeUp }),
    warnings(answer, run),
    rejects(answer, run),
    summary.count > 0 && scroller("Summary", plainTable(summary, district)),
    listed("Notes", notes, "notes"),
    results.count > 0 &&
      section(`Every ${noun}`, dataTable(results, district, { label: `${noun}s`, noun, open })),
    offRoll?.count > 0 &&
      section(
        "Not on the roll",
        dataTable(offRoll, district, { label: "charges off the roll" }),
        downloads([{ words: "Download these", file: answer.off_roll_file }], {
          madeUp,
          leads: false,
        }),
      ),
    madeWith(answer, run),
  ];
  const heading = count(results.count, noun);
  const shownTotal = results.count > 0 && [total, totalIs && el("small", {}, totalIs)];
  const said = `${heading}, ${total} in all; ${count(answer.rows_rejected, "row")} rejected.`;
  return {
    node: sheet(district, heading, answer, shownTotal, parts),
    spoken: spoken(said, answer),
  };
}

/** Return a function that fetches one of a run's files as a workbook. */
export function inExcel(run, file) {
  return async () => (await run.again({ format: "xlsx" }))[file];
}

export function warnings({ messages }, { district, mend }) {
  // Which header was taken for what is in sight above.
  const news = messages.filter(({ code }) => code !== "headers_taken");
  return listed(
    "Worth knowing",
    news.map((message) => messageParts(message, district, mend)),
    "notes",
  );
}

/** List in words the files, options and rates that made a result. */
export function madeWith({ sources = [] }, run) {
  const filled = run.madeWith.filter(([, value]) => value);
  const items = [
    ...filled.map(([name, value]) => [el("strong", {}, `${name}: `), value]),
    [el("strong", {}, "Rates in use: "), run.rates],
    ...sources.map(({ source, status }) => tagged(source, status)),
  ];
  return listed("What made this result", items, "sources made-with");
}

export function section(heading, ...parts) {
  return el("section", { class: "part" }, el("h4", {}, heading), parts);
}

export function rowCounts({ rows_read: read, rows_rejected: rejected }, further = []) {
  const counts = [
    ["Rows read", grouped(read)],
    ["Done", grouped(read - rejected)],
    ["Rejected", grouped(rejected)],
  ];
  return factList([...counts, ...further]);
}

export function rejects(answer, run) {
  const { rows_rejected: rejected, tables } = answer;
  if (rejected === 0) return null;
  const offers = [
    { words: "Download the rejected rows", file: answer.rejects_file, forExcel: true },
    { words: "Download them for Excel", file: inExcel(run, "rejects_file") },
  ];
  return el(
    "details",
    { class: "rejects", open: rejected <= MOST_REJECTS_OPEN || !tables.results?.count },
    el("summary", {}, `${count(rejected, "row")} rejected, and left out of these figures`),
    dataTable(tables.rejects, run.district, { label: "rejected rows" }),
    remedyButtons(answer.reject_remedies, run.mend),
    downloads(offers, { leads: false }),
    el(
      "p",
      { class: "help" },
      "Correct them in your file, or correct this download and drop it in turn.",
    ),
  );
}

export function plainTable({ columns, rows }, district) {
  const numbers = [...columns.keys()].filter((at) => columns[at].kind !== "text");
  const cells = rows.map((row) => row.map((value, at) => cellText(columns[at], value, district)));
  return table(columns.map(columnTitle), cells, { numbers, name: "summary" });
}
