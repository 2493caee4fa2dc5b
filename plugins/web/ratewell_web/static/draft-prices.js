// A charge's prices: one for everyone or a row for each kind of customer, and tiers of use.

import { listing } from "./api.js";
import { button, el } from "./dom.js";
import { copyOf, emptied, listOf, scalar, tableOf, wordsOf } from "./draft-outline.js";
import { textBox } from "./fields.js";
import { grouped, title } from "./words.js";

const VARIATIONS = [
  ["", "Same for everyone"],
  ["meter_size", "By meter size"],
  ["class", "By class of customer"],
  ["location", "Inside or outside town"],
  ["class,meter_size", "By class and meter size"],
  ["location,meter_size", "By inside or outside, and meter size"],
];
const FIRST_ROWS = new Map([
  ["meter_size", ["5/8", "3/4", "1", "1.5", "2"]],
  ["class", ["Residential", "Commercial"]],
  ["location", ["inside", "outside"]],
]);
const ROW_HELP = new Map([
  ["meter_size", "In inches, or as 19 mm. Remove any size that you do not have."],
  ["class", "Each row is one of the classes that are listed at the top of this form."],
]);

/** Each charge's earlier tables, since the arrow keys pass through every choice on their way. */
const setAside = new WeakMap();
/** The lists of classes that the form began for a charge, and that she has not typed over. */
const suggested = new WeakSet();

export function currencyOf(top) {
  return top.at("currency").text || "$";
}

export function unitOf(top) {
  const unit = top.at("unit").text;
  return Object.hasOwn(listing.units, unit) ? listing.units[unit] : unit || "units";
}

export function classesOf(top) {
  const classes = top.at("classes");
  return classes.kind === "table" ? classes.items().map((item) => item.key) : classes.words();
}

/** Make the list of what the figures at `place` may go by. `place` is a key of a charge. */
export function variationField(fields, place, name) {
  const by = place.parent.at("by");
  const columns = by.words();
  const choices = [...VARIATIONS];
  if (!choices.some(([choice]) => choice === columns.join())) {
    choices.push([columns.join(), `By ${columns.join(" and ").replaceAll("_", " ")}`]);
  }
  const [first] = figuresIn(place, columns.length);
  if (first.kind === "table") return null; // it has a `by` of its own

  function change(chosen) {
    const wanted = chosen ? chosen.split(",") : [];
    const [kept] = figuresIn(place, columns.length);
    const earlier = setAside.get(place.parent.node) ?? new Map();
    setAside.set(place.parent.node, earlier.set(columns.join(), { ...place.node }));
    for (const column of wanted) declare(fields.top, column);
    const afresh = rowsFor(fields.top, wanted, copyOf(kept.node ?? scalar("number")));
    place.set(earlier.get(chosen)?.kind === "table" ? earlier.get(chosen) : afresh);
    by.set(wanted.length > 1 ? wordsOf(wanted) : scalar("text", chosen));
    dropUnused(fields.top);
  }
  const filled = figuresIn(place, columns.length).filter((figure) => !figure.isBlank);
  const undo = filled.length > 1 && `The rows of ${name} are replaced.`;
  const options = { change, undo, name: `${name}: who pays what` };
  return fields.reshaping(by, "Who pays what", choices, columns.join(), options);
}

function isRows(place) {
  return place.kind === "table" && !place.has("by");
}

function figuresIn(place, depth) {
  if (depth === 0 || !isRows(place) || place.items().length === 0) return [place];
  return place.items().flatMap((row) => figuresIn(row, depth - 1));
}

function valuesOf(top, column) {
  if (column === "class") return classesOf(top);
  const declared = top.at("columns").at(column);
  if (declared.kind === "list") return declared.words();
  return declared.has("values") ? declared.at("values").words() : (FIRST_ROWS.get(column) ?? []);
}

function declare(top, column) {
  const values = FIRST_ROWS.get(column);
  if (column === "class" && classesOf(top).length === 0) {
    top.at("classes").set(wordsOf(values));
    suggested.add(top.at("classes").node.children);
  }
  if (column === "location" && !top.at("columns").has(column))
    top.at("columns").at(column).set(wordsOf(values));
}

/** Return a row for each value of the columns. The first has `first`, and the rest are empty. */
function rowsFor(top, [column, ...further], first) {
  if (!column) return first;
  const row = (value, at) => [value, rowsFor(top, further, at === 0 ? first : emptied(first))];
  return tableOf(valuesOf(top, column).map(row));
}

/** Take away the parts that the form adds for a charge, once nothing else in the file names them. */
export function dropUnused(top) {
  function isNamed(name, holder) {
    const names = (node) =>
      node.key === name || node.text.split(" ").includes(name) || node.children.some(names);
    return top.items().some((part) => part.key !== holder && names(part.node));
  }
  const columns = top.at("columns");
  if (!isNamed("winter_average", "winter_average")) top.at("winter_average").remove();
  if (!isNamed("location", "columns")) columns.at("location").remove();
  if (suggested.has(top.at("classes").node?.children) && !isNamed("class"))
    top.at("classes").remove();
  if (columns.items().length === 0) columns.remove();
}

/** Make the rows of a table, and of any tables inside it. `figures(place, name)` fills a row. */
export function byRows(fields, place, columns, name, figures) {
  const [column, ...further] = columns;
  if (!column || !isRows(place)) return figures(place, name);
  const label = title(column);

  function rowOf(row, at) {
    const rowName = `${name}, ${row.key || `row ${at + 1}`}`;
    const write = (value) => {
      row.node.key = value.trim();
    };
    const key = fields.bound(row, textBox({ value: row.key }), label, {
      write,
      only: /the row "|two rows/, // any other mistake here is in its price
      name: `${name}: ${label.toLowerCase()} ${at + 1}`,
    });
    const remove = () => fields.reshape(() => row.remove(), `Removed: ${rowName}.`);
    const inside = byRows(fields, row, further, rowName, figures);
    const style = row.kind === "table" || place.key === "tiers" ? "price-row nested" : "price-row";
    return el(
      "div",
      { class: style },
      key,
      inside,
      removal(rowName, remove, place.items().length > 1),
    );
  }

  function add() {
    const rows = place.items();
    const taken = rows.flatMap((row) => row.key.split(",").map((value) => value.trim()));
    const free =
      column === "meter_size"
        ? ""
        : valuesOf(fields.top, column).find((value) => !taken.includes(value));
    return place.insert({ ...emptied(rows.at(-1)?.node ?? scalar("number")), key: free ?? "" });
  }

  const adding = button("Add a row", () => fields.reshape(add), {
    class: "quiet",
    "aria-label": `Add a row: ${name}`,
  });
  const help = ROW_HELP.has(column) && el("span", { class: "help" }, ROW_HELP.get(column));
  const node = el(
    "div",
    { class: "price-rows" },
    place.items().map(rowOf),
    el("div", { class: "adding" }, adding, help),
  );
  const isBlank = () => figuresIn(place, columns.length).every((figure) => figure.isBlank);
  return fields.group(place, `${name}: prices`, node, { isBlank });
}

function removal(name, remove, isOffered) {
  return button("\u00d7", remove, {
    class: "quiet remove",
    "aria-label": `Remove: ${name}`,
    disabled: !isOffered,
  });
}

export function blankTier() {
  return tableOf(["up_to", "flat", "price"].map((key) => [key, scalar("number")]));
}

export function blankTiers() {
  return listOf([blankTier(), blankTier()]);
}

/** Make a row for each tier. `unit` is that of the limits, and `lot` what a price is for. */
export function tierRows(fields, tiers, name, { unit, lot }) {
  const rows = tiers.items();
  if (tiers.kind !== "list" || rows.some((tier) => tier.kind !== "table"))
    return fields.inText(tiers, "Tiers");
  const before = currencyOf(fields.top);

  function rowOf(tier, at) {
    const tierName = `${name}, tier ${at + 1}`;
    const isOpen = at === rows.length - 1 && tier.at("up_to").isBlank;
    const rest = el("p", { class: "rest" }, at === 0 ? "All use" : "All the rest");
    const limit = isOpen
      ? rest
      : fields.number(tier.at("up_to"), `Up to (${unit})`, { name: `${tierName}: up to` });
    function remove() {
      tier.remove();
      tiers.items().at(-1).at("up_to").set(scalar("number"));
    }
    const node = el(
      "div",
      { class: "price-row tier" },
      limit,
      fields.dated(tier.at("price"), `Price per ${lot}`, { before, name: `${tierName}: price` }),
      fields.dated(tier.at("flat"), "or one flat sum", { before, name: `${tierName}: flat sum` }),
      removal(tierName, () => fields.reshape(remove, `Removed: ${tierName}.`), rows.length > 1),
    );
    return fields.group(
      tier,
      tierName,
      el("div", {}, node, fields.others(tier, ["up_to", "price", "flat"])),
    );
  }

  function add() {
    const added = tiers.insert(blankTier());
    return rows.at(-1)?.at("up_to") ?? added;
  }

  const adding = button("Add a tier", () => fields.reshape(add), {
    class: "quiet",
    "aria-label": `Add a tier: ${name}`,
  });
  const help = el(
    "span",
    { class: "help" },
    "Count from zero: \u201cthe first 5, and the next 10\u201d go up to 5 and 15.",
  );
  return el(
    "div",
    { class: "price-rows" },
    rows.map(rowOf),
    el("div", { class: "adding" }, adding, help),
  );
}

/** Return what one price of a charge is for, in words: "1,000 gallons". */
export function lotOf(charge, unit) {
  const lot = charge.at("price_per").text.trim();
  return lot
    ? `${grouped(lot)} ${unit}`
    : unit.replace(/(?<=gallon|metre|litre)s$/, "").replace("feet", "foot");
}
