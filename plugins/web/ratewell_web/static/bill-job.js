// One bill: its form, derived from the district's input record.

import { jobForm } from "./form.js";
import { group, rowList } from "./groups.js";
import { billSheet, entered } from "./sheet.js";
import { tableInput } from "./tables.js";

const PERIOD = ["period_start", "period_end"];

export function billJob(visit) {
  const { district } = visit;
  const meaningsOf = (column) => (column.name === district.class_column ? district.classes : {});
  const once = (column) => !district.groups_rows || column.shared || PERIOD.includes(column.name);
  const common = group(district.columns.filter(once), { meaningsOf, folds: true });
  const perRow = district.columns.filter((column) => !once(column));
  const rows =
    perRow.length > 0 &&
    rowList(() => group(perRow, { meaningsOf, folds: true }), { noun: "row", least: 1 });
  const readings =
    district.reading_columns.length > 0 &&
    tableInput({
      label: "Readings",
      help: "The account's earlier water use, where its bill depends on it",
      columns: district.reading_columns,
      noun: "reading",
    });
  const sentRows = () => (!rows ? [] : rows.filled().length ? rows.filled() : rows.all().slice(0, 1));
  let given;

  async function send() {
    const own = sentRows();
    const input = (rows ? own : [common]).map((row) => ({ ...common.values(), ...row.values() }));
    given = [
      ...entered(common.fields, [...PERIOD, district.class_column]),
      ...own.map((row, at) => [`Row ${at + 1}`, inWords(entered(row.fields))]),
      ["Readings", readings && readings.summary()],
    ];
    const history = readings ? await readings.value() : [];
    return visit.post(["quote"], { input, readings: history, curve: true });
  }

  function find(problem) {
    if (readings && (problem.table || problem.column) === "readings") return readings.find(problem);
    const row = sentRows()[problem.index ?? (sentRows().length === 1 ? 0 : -1)];
    return common.find(problem.column) ?? row?.find(problem.column);
  }

  function example() {
    const input = [district.example.input].flat();
    common.set(Object.assign({}, ...input));
    if (rows) rows.set(input);
    if (readings) readings.set(district.example.readings?.toSorted(byDate));
  }

  return jobForm(visit, {
    parts: [common.node, rows && rows.node, readings && readings.node],
    action: "Calculate",
    send,
    show: (bill) => billSheet(visit.district, bill, given),
    find,
    example: district.example && example,
  });
}

function byDate(one, other) {
  return (one.period_start ?? "").localeCompare(other.period_start ?? "");
}

function inWords(pairs) {
  return pairs.map(([name, value]) => `${name}: ${value}`).join(", ");
}
