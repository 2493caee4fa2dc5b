// The outcome of a whole file: its summary, its rejects and the downloads.

import { button, el, table } from "./dom.js";
import { fromBase64, save } from "./files.js";
import { factList, listed, sheet, spoken } from "./sheet.js";
import { count, dollars, grouped, sentence, title } from "./words.js";

export function runSheet(district, run) {
  const download = (text, file, style) =>
    file && button(text, () => save(file.name, fromBase64(file.base64), file.media_type), { class: style });
  const classes = run.summary.map((each) => [title(each.customer_class), grouped(each.bills), dollars(each.total)]);
  const footer = ["All", grouped(run.bills), dollars(run.total)];
  const notes = run.notes.map((each) => `${sentence(each.note)} (${count(each.count, "bill")})`);
  const node = sheet(district, count(run.bills, "bill"), run, dollars(run.total), [
    factList([
      ["Rows read", grouped(run.rows_read)],
      ["Billed", grouped(run.rows_read - run.rows_rejected)],
      ["Rejected", grouped(run.rows_rejected)],
    ]),
    el(
      "div",
      { class: "downloads" },
      download("Download bills", run.bills_file, "primary"),
      download("Download rejects", run.rejects_file),
    ),
    run.bills > 0 && table(["Class", "Bills", "Total"], classes, { numbers: [1, 2], footer }),
    rejects(run),
    listed("About the file", run.warnings, "notes"),
    listed("Notes", notes, "notes"),
  ]);
  const said = `${count(run.bills, "bill")} total ${dollars(run.total)}; ${count(run.rows_rejected, "row")} rejected.`;
  return { node, spoken: spoken(said, run) };
}

function rejects({ first_rejects: first, rows_rejected: all }) {
  const rows = first.map((each) => [String(each.row), each.column, each.value, each.reason]);
  const which = all > first.length ? `These are the first ${first.length}. ` : "";
  return (
    all > 0 &&
    el(
      "section",
      { class: "rejects" },
      el("h3", {}, `${count(all, "row")} not billed`),
      table(["Row", "Column", "Value", "Reason"], rows),
      el("p", { class: "help" }, `${which}Correct the rejects file, and bill it in turn.`),
    )
  );
}
