// One bill: its form, derived from the district's input record.

import { jobForm } from "./form.js";
import { group, rowList } from "./groups.js";
import { billSheet } from "./sheet.js";
import { tableInput } from "./tables.js";

const PERIOD = ["period_start", "period_end"];

export function billJob(visit) {
  const { district } = visit;
  const isCommon = (column) =>
    !district.groups_rows || column.shared || PERIOD.includes(column.name);
  const common = group(district.columns.filter(isCommon), district, { folds: true });
  const perRow = district.columns.filter((column) => !isCommon(column));
  let rows;
  if (perRow.length > 0) {
    rows = rowList(() => group(perRow, district, { folds: true }), { noun: "row", least: 1 });
  }
  let readings;
  if (district.reading_columns.length > 0) {
    readings = tableInput(district, {
      label: "Readings",
      help: "The account\u2019s earlier water use, where its bill depends on it",
      columns: district.reading_columns,
      noun: "reading",
    });
  }

  /** Return the rows that are filled in. If none is, the first is sent, to hear what it lacks. */
  function sentRows() {
    if (!rows) return [];
    return rows.filled().length > 0 ? rows.filled() : rows.all().slice(0, 1);
  }

  async function send() {
    const client = visit.client();
    const input = rows
      ? sentRows().map((row) => ({ ...common.values(), ...row.values() }))
      : common.values();
    const given = [
      ...common.inWords([...PERIOD, district.class_column]),
      ...sentRows().map((row, at) => [`Row ${at + 1}`, pairsInWords(row.inWords())]),
      ["Readings", readings?.inWords()],
    ];
    const body = { input, readings: (await readings?.value()) ?? [] };
    try {
      const bill = await client.post(["quote"], { ...body, curve: true });
      return billSheet(visit.district, bill, { given, rates: client.ratesInWords() });
    } catch (error) {
      if (error.kind === "missing_rates") error.reasons = await reasonsForFigures(client, body);
      throw error;
    }
  }

  function find(problem) {
    if (readings && (problem.table || problem.column) === "readings") return readings.find(problem);
    const row = sentRows().length === 1 ? sentRows()[0] : sentRows()[problem.index];
    return common.find(problem.column) ?? row?.find(problem.column);
  }

  const typed = {
    get: () => ({ common: common.values(), rows: rows?.get(), readings: readings?.get() }),
    set(values) {
      common.set(values.common);
      rows?.set(values.rows ?? []);
      readings?.set(values.readings ?? {});
    },
    example: district.example && exampleValues(district.example),
  };
  const parts = [common.node, rows?.node, readings?.node];
  return jobForm(visit, { parts, action: "Calculate", send, find, typed });
}

/** Return the notes of the same bill on made-up rates. They say why it needs other figures. */
async function reasonsForFigures(client, body) {
  try {
    const { messages } = await client.post(["quote"], { ...body, example_rates: true });
    return messages.filter(({ code }) => code !== "illustrative").map(({ cause }) => cause);
  } catch {
    return [];
  }
}

function exampleValues({ input, readings = [] }) {
  const rows = [input].flat();
  const byDate = (one, other) => (one.period_start ?? "").localeCompare(other.period_start ?? "");
  return {
    common: Object.assign({}, ...rows),
    rows,
    readings: { rows: readings.toSorted(byDate) },
  };
}

function pairsInWords(pairs) {
  return pairs.map(([name, value]) => `${name}: ${value}`).join(", ");
}
