// Names and numbers as people read them. Amounts stay strings throughout.

const CAPITALS = /\b(hcf|ccf|gpd|bod|cod|tss|ss|edus?|enr|et|id|cpi|apn)\b/g;

// What is quoted, a file's name or an address is somebody's own text, and stays as it is.
const QUOTED = /(?<!\w)'[^'\n]*'|(?<![\w.])"[^"\n]*"|https?:\S+/;
const FILE_NAME = /[\w.-]+\.(?:csv|tsv|txt|xlsx?|toml|jsonl?|parquet|owrs|ya?ml|gz|zip|pdf)\b/;
const THEIRS = new RegExp(`${QUOTED.source}|${FILE_NAME.source}`);
const DOTTED_NAME = /\b[a-z]\w*(?:\.(?:"[^"\n]*"|[\w-]+))+/;
const COLUMN_NAME = /`[a-z][a-z0-9_]*`|\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b/;
const ANY_NAME = new RegExp(`(${THEIRS.source})|${DOTTED_NAME.source}|${COLUMN_NAME.source}`, "g");

const SHORT_UNITS = {
  kgal: "thousand gallons",
  HCF: "hundred cubic feet",
  CCF: "hundred cubic feet",
  MCF: "thousand cubic feet",
};

const COLUMN_TITLES = new Map([
  ["customer_class", "Class"],
  ["penalties", "Late charges"],
  ["penalties_posted", "Late charges posted"],
  ["late_1_30", "1 to 30 days late"],
  ["late_31_60", "31 to 60 days late"],
  ["late_61_90", "61 to 90 days late"],
  ["late_over_90", "Over 90 days late"],
  ["change_percent", "Change (%)"],
]);
const CODED_COLUMNS = ["customer_class", "status", "ground", "column", "cause_kind", "search"];
const PROSE_COLUMNS = ["notes", "reason", "likely_cause", "detail"];

function inWords(name) {
  const spaced = name.replace(/_mg_l$/, " mg/l").replaceAll("_", " ");
  return spaced.replace(CAPITALS, (word) => word.toUpperCase().replace("EDUS", "EDUs"));
}

export function title(name) {
  return /[A-Z]/.test(name) ? name.replaceAll("_", " ") : sentence(inWords(name));
}

/** Give a text a capital, unless it starts with a file's name. */
export function sentence(text) {
  return text.search(THEIRS) === 0 ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

/** Put the names of columns into words, and with a `district` those of its figures too. */
export function prose(text, district) {
  return text.replace(ANY_NAME, (name, theirs) => {
    if (theirs) return theirs;
    // With an underscore it is no address or abbreviation, though the district may not know it.
    const isFigure = district && (Object.hasOwn(district.figures, name) || name.includes("_"));
    if (isFigure && name.includes(".")) {
      return `\u201c${figureName(name, district)}\u201d`;
    }
    return inWords(name.replaceAll("`", ""));
  });
}

/** Return a text from the server as a sentence. */
export function asSentence(text, district) {
  return sentence(prose(text, district));
}

/** Return a figure's description; or, if it has none, its name in words. */
export function figureName(name, district) {
  if (district && Object.hasOwn(district.figures, name)) return asSentence(district.figures[name]);
  const parts = name.match(/"(?:[^"\\]|\\.)*"|[^.]+/g) ?? [name];
  const unquoted = parts.map((part) => part.replace(/^"|"$/g, "").replaceAll('\\"', '"'));
  return sentence(unquoted.map(inWords).join(", "));
}

/** Spell out a unit of water that is only initials: "thousand gallons (kgal)". */
export function unitInFull(words) {
  return Object.hasOwn(SHORT_UNITS, words) ? `${SHORT_UNITS[words]} (${words})` : words;
}

/** Return a sentence for each unit in these texts that is only initials. */
export function unitsExplained(texts) {
  const words = new Set(texts.flatMap((text) => text.split(" ")));
  return Object.entries(SHORT_UNITS)
    .filter(([short]) => words.has(short))
    .map(([short, long]) => `1 ${short} is one ${long}.`);
}

export function columnTitle({ name, kept }) {
  if (kept) return name;
  return COLUMN_TITLES.get(name) ?? title(name);
}

/** Return a cell of a result as text. Ids and kept columns are the user's own, and stay. */
export function cellText(column, value, district) {
  if (!value) return "";
  if (column.kept || column.name === "row") return value;
  if (column.kind === "money") return money(value, district);
  if (column.kind === "percent") return `${grouped(value)}%`;
  if (column.kind === "number") return grouped(withoutTrailingZeros(value));
  if (CODED_COLUMNS.includes(column.name)) return title(value);
  return isProse(column) ? asSentence(value, district) : value;
}

export function isProse(column) {
  return !column.kept && PROSE_COLUMNS.includes(column.name);
}

/** Return a column's name, less any ending that only repeats its unit. */
export function labelOf({ name, unit, usage_unit: usageUnit }) {
  if (name === "on") return "Date";
  if (usageUnit) return "Usage";
  const ending = `_${unit.toLowerCase().replace(/\W+/g, "_")}`;
  return title(unit && name.endsWith(ending) ? name.slice(0, -ending.length) : name);
}

export function grouped(number) {
  return String(number).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

function withoutTrailingZeros(number) {
  return number.includes(".") ? number.replace(/\.?0*$/, "") : number;
}

export function money(amount, { currency }) {
  const [whole, places = ""] = amount.replace("-", "").split(".");
  const sign = amount.startsWith("-") ? "\u2212" : "";
  const gap = /\p{L}$/u.test(currency) ? "\u00a0" : "";
  return `${sign}${currency}${gap}${grouped(whole)}.${places.padEnd(2, "0")}`;
}

/** Return a share as a percentage, by moving its point: 0.015 is 1.5%. */
export function asPercent(share) {
  const [whole, places = ""] = share.replace("-", "").split(".");
  const digits = places.padEnd(2, "0");
  const percent = `${BigInt(whole + digits.slice(0, 2))}.${digits.slice(2)}`;
  return `${share.startsWith("-") ? "\u2212" : ""}${withoutTrailingZeros(percent)}%`;
}

/** Return the sign that starts a unit of money. A district's code writes `$` for any money. */
export function moneySignOf(unit, district) {
  const signs = [district.currency, "$"];
  return signs.find((sign) => unit === sign || unit.startsWith(`${sign} `));
}

/** Return a unit, with the district's own sign if it is one of money. */
export function unitOf(unit, district) {
  const sign = moneySignOf(unit, district);
  return sign ? district.currency + unit.slice(sign.length) : unit;
}

export function withUnit(value, unit, district) {
  if (!unit) return value;
  if (!/^-?\d+(\.\d+)?$/.test(value)) {
    // As it was typed, a value may have its unit already: 5/8", $1,200, 12 CCF.
    if (/[^\d\s.,/;-]/.test(value)) return value;
    return `${value} ${unitOf(unit, district)}`;
  }
  const sign = moneySignOf(unit, district);
  if (sign) return money(value, district) + unit.slice(sign.length);
  if (unit.startsWith("%")) return grouped(value) + unit;
  return value === "1" ? `1 ${singular(unit)}` : `${grouped(value)} ${unit}`;
}

/** Return "dwelling unit" for "dwelling units", and "gallon a day" for "gallons a day". */
function singular(unit) {
  const [, noun, rest] = unit.match(/^(.*?)((?: (?:a|per|of) .*)?)$/);
  if (!/[^s]s$/.test(noun)) return unit.replace(/\bfeet\b/, "foot");
  return noun.replace(/ies$/, "y").replace(/(?<=ch|sh|x)es$|s$/, "") + rest;
}

export function count(number, noun) {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}

export function today() {
  const now = new Date();
  return new Date(now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
