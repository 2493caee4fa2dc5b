// An audit or a comparison: the report itself, its rows to search, and the downloads.

import { dataTable } from "./data-table.js";
import { button, el } from "./dom.js";
import { fromBase64 } from "./files.js";
import { downloads, rejects, rowCounts, section, warnings } from "./run-sheet.js";
import { billSheet, sheet, spoken } from "./sheet.js";
import { showWorking } from "./working.js";

/** `headings` names the tables that are worth searching. */
export function reportSheet(district, report, again, heading, headings) {
  const frame = report.report_file && reportFrame(report.report_file);
  const searched = Object.entries(headings).filter(([name]) => report.tables[name]?.count > 0);
  const open = (at) => showWorking(district, again, { route: "explain", id: "account", sheet: billSheet }, report.tables.differences, at);
  const offers = frame && downloads([
    ["Download the report", report.report_file],
    ["Download as CSV", report.tables_file],
    ["Download for Excel", async () => (await again({ format: "xlsx" })).tables_file],
  ]);
  offers?.lastChild.before(button("Print the report", () => frame.contentWindow.print()));
  const parts = [
    rowCounts(report),
    offers,
    !frame && warnings(report), // the report has them
    rejects(report),
    frame,
    searched.map(([name, words]) => section(words, dataTable(report.tables[name], { label: words.toLowerCase(), open: name === "differences" && open }))),
  ];
  const said = report.opening.join(" ") || "Every row was rejected.";
  return { node: sheet(district, frame ? heading : "No row could be used", report, null, parts, false), spoken: spoken(said, report) };
}

/** The report is markup that the server has escaped. Even so, its frame can run and load nothing. */
function reportFrame({ base64 }) {
  const frame = el("iframe", { src: "static/report.html", title: "The report", sandbox: "allow-same-origin allow-modals", class: "report" });
  frame.addEventListener("load", () => {
    const root = frame.contentDocument.documentElement;
    root.innerHTML = new TextDecoder().decode(fromBase64(base64));
    const fit = () => (frame.style.height = `${root.offsetHeight + 2}px`);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(root);
  });
  return frame;
}
