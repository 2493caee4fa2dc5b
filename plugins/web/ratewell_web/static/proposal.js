// Chooses a job's new rates: those entered under Rates, or a file. They are never mixed.

import { needs } from "./api.js";
import { el, fill } from "./dom.js";
import { labelled, list } from "./fields.js";
import { fileField } from "./file-field.js";
import { fingerprint } from "./files.js";
import { describeSet, fileOf } from "./rate-sets.js";

/**
 * Make the controls. `others` are the job's further kinds, as `list` takes them. `arranged()` is
 * called whenever the kind or the entered rates may have changed.
 */
export function proposalFields(visit, { label, others, first, arranged = () => {} }) {
  const kinds = [
    ["typed", "Those entered under Rates"],
    ["file", "A rates file, or another rulebook"],
    ...others,
  ];
  const from = labelled(list(kinds, first, { onchange: arrange }), label);
  const file = fileField("New rates file");
  const kind = () => from.control.value;
  const entered = () => visit.rates.get().filter((set) => set.standing !== "adopted");

  function arrange() {
    file.node.hidden = kind() !== "file";
    fill(from.hint);
    if (kind() === "typed") {
      const sets = entered().map(describeSet).join("; ");
      const link = el("a", { href: visit.address("rates") }, sets ? "Change them" : "Enter them");
      fill(from.hint, sets ? `${sets}. ` : "There is no proposal yet. ", link);
    }
    arranged();
  }

  /** Return the `proposed` files, the same in `words`, and the sets to keep `apart` from today's. */
  async function chosen() {
    if (kind() === "typed") {
      const sets = entered();
      if (sets.length === 0) throw needs("from", "enter new rates first, or choose another kind");
      if (sets.some((set) => !set.file && !set.on))
        throw needs("from", "give them a date under Rates");
      return {
        proposed: sets.map(fileOf),
        apart: sets,
        words: [[label, sets.map(describeSet).join("; ")]],
      };
    }
    if (kind() === "file") {
      if (!file.file()) throw needs("proposed", "choose a file");
      // If the same file is loaded under Rates, it cannot be today's rates as well.
      const origin = await fingerprint(file.file());
      const apart = visit.rates.get().filter((set) => set.origin === origin);
      return { proposed: [file.file()], apart, words: [[label, file.file().name]] };
    }
    return { proposed: [], apart: [], words: [[label, from.inWords()]] };
  }

  return {
    fields: [from, file],
    kind,
    /** Return the first day of the entered rates, if they are the ones chosen. */
    firstDay: () => (kind() === "typed" && entered().find((set) => set.on)?.on) || "",
    arrange,
    chosen,
    find: (name) => ({ from, proposed: file })[name],
  };
}
