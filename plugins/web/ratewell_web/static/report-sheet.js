// An audit, a comparison or a plan: the report itself, its rows to search, and the downloads.

import { expectRefusal } from "./api.js";
import { dataTable } from "./data-table.js";
import { goTo } from "./districts.js";
import { button, el, fill } from "./dom.js";
import { downloads } from "./downloads.js";
import { asFile, fromBase64 } from "./files.js";
import { failure } from "./messages.js";
import { loadRates } from "./rates-files.js";
import { inExcel, madeWith, rejects, rowCounts, section, warnings } from "./run-sheet.js";
import { sheet, spoken } from "./sheet.js";

/** Return the card for a job whose package, such as `reports`, the server does not have. */
export function notInstalled(name) {
  return el(
    "section",
    { class: "card lacking-rates" },
    el("h3", {}, "This needs another part of Ratewell"),
    el(
      "p",
      {},
      "Ask whoever set Ratewell up to run this in its folder, and then to start it again:",
    ),
    el("p", {}, el("code", {}, `pip install . ./plugins/${name}`)),
  );
}

/** Draw a report. `rows` may name a `table` to search, with its `heading` and a way to `open` one. */
export function reportSheet(visit, report, run, { heading, rows }) {
  const { district } = run;
  if (!report.report_file) {
    const parts = [rowCounts(report), warnings(report, run), rejects(report, run)];
    return {
      node: sheet(district, "No row could be used", report, null, parts),
      spoken: "Every row was rejected.",
    };
  }
  const frame = reportFrame(report.report_file);
  const offers = [
    { words: "Download the report", file: report.report_file },
    { words: "Download as CSV", file: report.tables_file },
    { words: "Download for Excel", file: inExcel(run, "tables_file") },
  ];
  const printing = button("Print the report", () => frame.contentWindow.print());
  // The report has every warning, but cannot offer a control.
  const mendable = report.messages.filter(({ remedies }) => remedies.some(run.mend));
  const table = rows && report.tables[rows.table];
  const parts = [
    rowCounts(report),
    downloads(offers, { madeUp: report.illustrative, beside: printing }),
    report.rates_file && newPrices(visit, report),
    warnings({ messages: mendable }, run),
    rejects(report, run),
    frame,
    table?.count > 0 &&
      section(
        rows.heading,
        dataTable(table, district, { label: rows.heading.toLowerCase(), open: rows.open }),
      ),
    madeWith(report, run),
  ];
  return {
    node: sheet(district, heading, report, null, parts),
    spoken: spoken(report.opening.join(" "), report),
  };
}

function newPrices(visit, report) {
  const trouble = el("div", { role: "alert" });
  async function keepAsProposal() {
    try {
      await loadRates(visit, asFile(report.rates_file), "proposed");
      goTo(visit.key, "rates");
    } catch (error) {
      expectRefusal(error);
      fill(trouble, failure(error));
    }
  }
  const offers = [{ words: "Download the new prices", file: report.rates_file }];
  const beside = button("Keep them under Rates, as a proposal", keepAsProposal);
  return section(
    "The prices that do this",
    downloads(offers, { madeUp: report.illustrative, leads: false, beside }),
    trouble,
  );
}

/** Show a report's markup, which the server has escaped. Even so, it can run and load nothing. */
export function reportFrame({ base64 }) {
  const sandbox = "allow-same-origin allow-modals";
  const frame = el("iframe", {
    src: "static/report.html",
    title: "The report",
    sandbox,
    class: "report",
  });
  frame.addEventListener("load", () => {
    const root = frame.contentDocument.documentElement;
    root.innerHTML = new TextDecoder().decode(fromBase64(base64));
    function fit() {
      frame.style.height = `${root.offsetHeight + 2}px`;
    }
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(root);
  });
  return frame;
}
