// The working of one result in a file, in a window over the table.

import { expectRefusal } from "./api.js";
import { openDialog } from "./dialog.js";
import { el, fill } from "./dom.js";
import { failure } from "./messages.js";
import { title } from "./words.js";

/**
 * Show the working for the account or claim called `name`. The server keeps nothing, so the file
 * is sent to the `route` again, with any further `fields`. `isMeant(explained)` picks among that
 * account's results, and `lead` is shown above them.
 */
export async function showWorking(
  run,
  { route, id, name, sheet, fields, isMeant = () => true, lead },
) {
  const customer = `${title(id)} ${name}`;
  const waiting = el("p", { class: "help" }, "Working it out\u2026");
  const place = el("div", { class: "stacked", "aria-live": "polite" }, waiting);
  const closing = new AbortController();
  openDialog(customer, place).addEventListener("close", () => closing.abort());

  function view({ id: own, result, problems }) {
    if (!result) {
      const causes = problems.map(({ column, cause }) => `${column} ${cause}`.trim());
      return failure({ message: causes.join("\n") });
    }
    // What is said of the whole file is above the table already.
    const messages = result.messages.slice(0, result.notes.length);
    const made = { rates: run.rates, customer: `${title(id)} ${own}` };
    return sheet(run.district, { ...result, messages }, made).node;
  }

  try {
    const { results } = await run.explain(
      route,
      { ...fields, [id]: name },
      { signal: closing.signal },
    );
    const meant = results.filter(isMeant);
    fill(place, lead, (meant.length > 0 ? meant : results).map(view));
  } catch (error) {
    expectRefusal(error);
    fill(place, failure(error));
  }
}

/**
 * Return the test for one row of a table of bills. `firstRow` is its first row in the file, which
 * tells apart two bills of one account and period. A composite bill is made of other accounts'.
 */
export function isBillOf({ account, period_start: start }, firstRow) {
  return ({ id, rows, result }) => {
    if (id === account && !rows.includes(Number(firstRow))) return false;
    return !start || !result?.period || result.period.start === start;
  };
}
