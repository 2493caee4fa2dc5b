// Names and numbers as people read them. Amounts stay strings throughout.

const CAPITALS = /\b(hcf|ccf|gpd|bod|cod|tss|ss|edus?|enr|et|id|cpi|apn)\b/g;

export function title(name) {
  const words = name.replaceAll("_", " ");
  if (/[A-Z]/.test(words)) return words;
  const spelt = words.replace(CAPITALS, (word) => word.toUpperCase().replace("EDUS", "EDUs"));
  return sentence(spelt);
}

/** With a capital, unless it starts with a column's name. */
export function sentence(text) {
  return /^\w*_/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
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
