// Names and numbers as people read them. Amounts stay strings throughout.

const CAPITALS = /\b(hcf|ccf|gpd|bod|cod|tss|ss|edus?|enr|et|id|cpi|apn)\b/g;

// What is quoted, a file's name or an address is somebody's own text, and stays as it is.
const THEIRS = /(?<!\w)'[^'\n]*'|(?<![\w.])"[^"\n]*"|https?:\S+|[\w.-]+\.(?:csv|tsv|txt|xlsx?|toml|jsonl?|parquet|owrs|ya?ml|gz)\b/;
const OURS = /`[a-z][a-z0-9_]*`|\b[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b/;
const THEIRS_OR_OURS = new RegExp(`(${THEIRS.source})|${OURS.source}`, "g");

/** The page's name for each option that a message may mention. */
export const CONTROLS = {
  column: "the list under its header",
  ignore: "Not used",
  map: "Your codes",
  set: "The same for every row",
  unit: "Unit of usage",
  "sum-by": "Rows that make one bill",
  "read-to-read": "The end date is the day of the next read",
  sheet: "Sheet",
  dates: "Dates",
  decimal: "Decimal mark",
  encoding: "Encoding",
  profile: "Load a profile",
  "save-profile": "Save this profile",
  readings: "Readings file",
  rates: "Rates",
  "example-rates": "Fill missing figures with made-up ones",
  on: "Price every bill at the rates of",
  "current-on": "Measure from the rates of",
  proposed: "New rates file",
  "target-revenue": "Revenue wanted",
  "use-change": "Change in usage",
  income: "Household income",
  homes: "Classes that are homes",
  "payment-order": "A payment goes first to",
  layout: "The county\u2019s layout",
  "even-cents": "Drop the odd cent",
};
const OPTION = /`?--([a-z][a-z-]*)(?: (["'][^"'\n]*["']|\S*=(?:["'][^"'\n]*["']|[^\s,;)`]*[^\s,;)`.])?|[A-Z]{2,}\b|[a-z_]+(?=:)|\d[\d-]+|(?:point|comma|\w+-first|period|month|account)\b))?`?/g;

function inWords(name) {
  return name.replace(/_mg_l$/, " mg/l").replaceAll("_", " ").replace(CAPITALS, (word) => word.toUpperCase().replace("EDUS", "EDUs"));
}

export function title(name) {
  return /[A-Z]/.test(name) ? name.replaceAll("_", " ") : sentence(inWords(name));
}

/** With a capital, unless it starts with a file's name. */
export function sentence(text) {
  return text.search(THEIRS) === 0 ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

/** A text with Ratewell's own names in it put into words. */
export function prose(text) {
  return text.replace(THEIRS_OR_OURS, (name, theirs) => theirs ?? inWords(name.replaceAll("`", "")));
}

/** A sentence from the server, with each option of the command line named as the page names it. */
export function message(text) {
  const control = (whole, flag, value = "") => {
    if (flag === "field") return title(value.split("=")[0] || "its value");
    const option = value.startsWith("usage_unit") ? "unit" : flag.replace(/^readings-/, "");
    if (!Object.hasOwn(CONTROLS, option)) return whole;
    if (option === "column") return CONTROLS.column;
    return `\u201c${CONTROLS[option]}${/^[a-z\d-]+$/.test(value) ? `: ${value}` : ""}\u201d`;
  };
  return sentence(prose(text.replace(OPTION, control)));
}

/** `service_charge."5/8"` as "Service charge, 5/8". */
export function figureName(name) {
  const parts = name.match(/"(?:[^"\\]|\\.)*"|[^.]+/g) ?? [name];
  return sentence(parts.map((part) => inWords(part.replace(/^"|"$/g, "").replaceAll('\\"', '"'))).join(", "));
}

const COLUMN_TITLES = { customer_class: "Class", penalties: "Late charges", penalties_posted: "Late charges posted" };

export function columnTitle(name) {
  return Object.hasOwn(COLUMN_TITLES, name) ? COLUMN_TITLES[name] : title(name);
}

/** A cell of a result. Ids and kept columns are the user's own, and are left alone. */
export function cellText({ name, kind }, value) {
  if (!value) return "";
  if (kind === "money") return dollars(value);
  if (kind === "number") return name === "row" ? value : grouped(value.replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, ""));
  if (["customer_class", "status", "ground", "column", "cause_kind", "search"].includes(name)) return title(value);
  return isProse(name) ? message(value) : value;
}

export function isProse(column) {
  return ["notes", "reason", "likely_cause"].includes(column);
}

/** A column's name, less any ending that only repeats its unit. */
export function labelOf({ name, unit }) {
  if (name === "on") return "Date";
  const ending = `_${unit.toLowerCase().replace(/\W+/g, "_")}`;
  return title(unit && name.endsWith(ending) ? name.slice(0, -ending.length) : name);
}

export function grouped(number) {
  return String(number).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

export function dollars(amount) {
  const [whole, places = ""] = amount.replace("-", "").split(".");
  return `${amount.startsWith("-") ? "\u2212" : ""}$${grouped(whole)}.${places.padEnd(2, "0")}`;
}

export function withUnit(value, unit) {
  if (!/^-?\d+(\.\d+)?$/.test(value)) return `${value} ${unit}`.trim();
  if (unit.startsWith("$")) return dollars(value) + unit.slice(1);
  if (value === "1" && /^[a-z -]+[^s]s$/.test(unit) && !/\b(a|per|of)\b/.test(unit)) {
    return `1 ${unit.replace(/ies$/, "y").replace(/(?<=ch|sh|x)es$|s$/, "")}`;
  }
  return `${unit ? grouped(value) : value}${unit.startsWith("%") ? "" : " "}${unit}`.trim();
}

export function count(number, noun) {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}

export function today() {
  const now = new Date();
  return new Date(now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
