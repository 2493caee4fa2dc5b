// The rates that the user has added to a district. They are kept in the browser.
//
// A set is the figures for one date, `{ on, source, figures: { name: { value, status } } }`, or a
// file that the grid cannot show, `{ file: { name, base64 } }`. Its `standing` is "adopted" or
// "proposed", or empty until she says which. `origin` is the fingerprint of a file it came from.

import { asCsv, asFile } from "./files.js";
import { keep, kept } from "./store.js";
import { count } from "./words.js";

const NO_SOURCE = "Entered in Ratewell";

export class RateSets {
  /** `changed()` is called after every change. */
  constructor(districtKey, changed) {
    this.key = districtKey;
    this.changed = changed;
  }

  /** Return every set: files first, then dates in order. */
  get() {
    return kept("rates", this.key)?.sets ?? [];
  }

  set(sets) {
    const filled = sets.filter((set) => set.file || sizeOf(set) > 0);
    filled.sort((one, other) => (one.on ?? "").localeCompare(other.on ?? ""));
    keep("rates", this.key, filled.length > 0 ? { sets: filled } : null);
    this.changed();
  }

  withStanding(standing) {
    return this.get().filter((set) => set.standing === standing);
  }

  /** Return the set for a date, which is empty if nothing has been entered. */
  from(on) {
    const empty = { on, source: "", standing: "", figures: {} };
    return this.get().find((set) => set.on === on) ?? empty;
  }

  /** Add a set, in place of any with its date or its file's name. */
  put(set) {
    this.set([...this.#without(set), set]);
  }

  remove(set) {
    this.set(this.#without(set));
  }

  /** Add the figures that the server read from a file, each under its own date. */
  addFigures(figures, further) {
    for (const on of new Set(figures.map((figure) => figure.effective))) {
      const set = { ...this.from(on), ...further };
      for (const { name, value, status, source, effective } of figures) {
        if (effective === on) set.figures[name] = { value, status, source };
      }
      this.put(set);
    }
  }

  #without(set) {
    return this.get().filter((other) => !isSameSet(other, set));
  }
}

export function isSameSet(one, other) {
  return one.on === other.on && one.file?.name === other.file?.name;
}

export function sizeOf(set) {
  return Object.keys(set.figures).length;
}

export function describeSet(set) {
  if (set.file) return set.file.name;
  return `${count(sizeOf(set), "figure")} ${set.on ? `from ${set.on}` : "with no date yet"}`;
}

/** Return a set as a rates file. Messages and reports cite it by this name. */
export function fileOf(set) {
  if (set.file) return asFile(set.file);
  return new File([tableOf([set])], `the rates entered for ${set.on}`);
}

/** Return sets of figures as one rates table, with a column for each date. */
export function tableOf(sets) {
  const names = new Set(sets.flatMap((set) => Object.keys(set.figures)));
  const rows = [...names].map((name) => {
    const giving = sets.filter((set) => set.figures[name]);
    const sources = giving.map((set) => set.source || set.figures[name].source || NO_SOURCE);
    const statuses = giving.map((set) => set.figures[name].status);
    const status = statuses.includes("illustrative") ? "illustrative" : statuses[0];
    const values = sets.map((set) => set.figures[name]?.value ?? "");
    return [name, ...values, [...new Set(sources)].join("; "), status];
  });
  return asCsv([["figure", ...sets.map((set) => set.on), "source", "status"], ...rows]);
}
