// The choices made for each kind of file, which the browser keeps for the next file like it.
//
// A record has the `choices`, the questions `dismissed`, the last `fileName`, and `headings`: the
// lists of headers by which such a file is known. It never has a row of the file.

import { choicesOf, eachChoice } from "./choices.js";
import { allKept, keep, kept, newRecordId } from "./store.js";

const REJECT_HEADER = /^(reject_)?(row|column|value|reason)$/;
const REJECT_HEADERS = 4;
const LEAST_SHARE_ALIKE = 0.5;

export class Profiles {
  constructor(visit, kind) {
    this.beginning = `${visit.key}/${kind}/`;
  }

  /** Return the pairs of an id and a record, the latest first. */
  all() {
    return allKept("profile", this.beginning).reverse();
  }

  /** Return the profile of files with these headers, or else of the most alike, or null. */
  closest(headers) {
    let best = null;
    for (const [id, record] of this.all()) {
      const share = Math.max(...record.headings.map((known) => shareInCommon(known, headers)));
      if (share >= LEAST_SHARE_ALIKE && share > (best?.share ?? 0)) best = { id, record, share };
    }
    return best && { ...best, isSame: best.share === 1 };
  }

  newId() {
    return this.beginning + newRecordId();
  }

  get(id) {
    return kept("profile", id);
  }

  put(id, record) {
    const isEmpty = eachChoice(record.choices).length === 0 && record.dismissed.length === 0;
    keep("profile", id, isEmpty ? null : record);
  }
}

/** Return a file's own headers. Rejected rows that are fed back have four of ours in front. */
export function headersOf(found) {
  const headers = found.headers.map(({ header }) => header);
  const holdsRejects = headers
    .slice(0, REJECT_HEADERS)
    .every((header) => REJECT_HEADER.test(header));
  return holdsRejects ? headers.slice(REJECT_HEADERS) : headers;
}

function shareInCommon(some, others) {
  const all = new Set([...some, ...others]);
  const common = [...all].filter((header) => some.includes(header) && others.includes(header));
  return common.length / all.size;
}

/** Return the choices, less those about headers that a file does not have. */
export function forHeaders(given, headers) {
  const choices = choicesOf(given);
  const columns = Object.entries(choices.columns).filter(([, header]) => headers.includes(header));
  choices.columns = Object.fromEntries(columns);
  choices.ignore = choices.ignore.filter((header) => headers.includes(header));
  return choices;
}
