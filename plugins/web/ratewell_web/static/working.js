// The working of one result in a file, in a window over the table.

import { Refusal } from "./api.js";
import { openDialog } from "./dialog.js";
import { el, fill } from "./dom.js";
import { failure } from "./rate-notices.js";
import { title } from "./words.js";

/**
 * Explains the row `at` of a table. The server keeps nothing, so the file is sent again.
 * `row` is its first row in that file, which tells apart two bills of one account and period.
 */
export async function showWorking(district, again, { route, id, sheet, fields }, table, at, row) {
  const cell = (column) => table.rows[at][table.columns.findIndex((each) => each.name === column)];
  const [name, start] = [table.rows[at][0], cell("period_start")];
  const place = el("div", { class: "stacked", "aria-live": "polite" }, el("p", { class: "help" }, "Working it out\u2026"));
  const closing = new AbortController();
  openDialog(`${title(id)} ${name}`, place).addEventListener("close", () => closing.abort());
  try {
    const { results } = await again({ ...fields, [id]: name }, route, { signal: closing.signal });
    const isMeant = ({ id: own, rows, result }) =>
      (!row || own !== name || rows.includes(row)) && (!start || !result?.period || result.period.start === start);
    const picked = results.filter(isMeant);
    const view = ({ result, problems }) =>
      result ? sheet(district, { ...result, warnings: [] }).node : failure(problems.map((each) => `${each.column} ${each.cause}`.trim()).join("\n"));
    fill(place, (picked.length ? picked : results).map(view));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    fill(place, failure(error.message));
  }
}
