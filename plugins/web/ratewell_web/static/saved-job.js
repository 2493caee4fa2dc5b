// Lists what the browser keeps, to download or delete.

import { expectRefusal } from "./api.js";
import { asFields } from "./choices.js";
import { districts, redraw } from "./districts.js";
import { button, el, fill } from "./dom.js";
import { asCsv, asFile, save, tableOfRecords } from "./files.js";
import { failure } from "./messages.js";
import { describeSet, tableOf } from "./rate-sets.js";
import { allKept, keep, kept } from "./store.js";
import { undoable } from "./undo.js";
import { title } from "./words.js";

const KEPT =
  "Your districts, prices, choices for reading files and office details are kept in this " +
  "browser, on this computer. Clearing its history may delete them, so download what matters.";
const NEVER_KEPT =
  "Customers\u2019 data is never kept: no account, reading, payment or bill. " +
  "The server stores nothing at all.";
const KINDS = ["district", "draft", "rates", "profile", "settings"];

export function savedJob(visit) {
  const trouble = el("div", { role: "alert" });
  const node = el("div", { class: "stacked", onshown: draw });

  function draw() {
    const keys = new Set(KINDS.flatMap((kind) => allKept(kind).map(([id]) => id.split("/")[0])));
    const about = el(
      "section",
      { class: "card stacked" },
      el("p", {}, KEPT),
      el("p", {}, NEVER_KEPT),
    );
    const nothing = keys.size === 0 && el("p", { class: "card" }, "Nothing is saved yet.");
    fill(node, about, trouble, nothing, [...keys].map(districtCard));
  }

  function districtCard(key) {
    const heading = districts().find((offer) => offer.visit.key === key)?.title ?? title(key);
    const items = itemsOf(key, visit);
    const list = el("ul", { class: "saved" }, items.map(row));
    return el("section", { class: "card" }, el("h3", {}, heading), list);
  }

  function row({ words, download, changes }) {
    async function tryDownload() {
      try {
        fill(trouble);
        await download();
      } catch (error) {
        expectRefusal(error);
        fill(trouble, failure(error));
      }
    }
    return el(
      "li",
      {},
      el("span", {}, words),
      button("Download", tryDownload, { "aria-label": `Download: ${words}` }),
      button("Delete", () => apply(`Deleted: ${words}.`, changes), {
        "aria-label": `Delete: ${words}`,
      }),
    );
  }

  return node;
}

/** Return what is kept for a district. An item's `changes` are the writes that delete it. */
function itemsOf(key, visit) {
  const items = [];
  const sets = kept("rates", key)?.sets ?? [];
  for (const set of sets) {
    const others = sets.filter((other) => other !== set);
    items.push({
      words: `Rates: ${describeSet(set)}${set.standing ? `, ${set.standing}` : ""}`,
      download: () => saveSet(set),
      changes: [["rates", key, others.length > 0 ? { sets: others } : null]],
    });
  }
  for (const [id, { fileName, choices }] of allKept("profile", `${key}/`)) {
    items.push({
      words: `How to read files like ${fileName}`,
      async download() {
        const { profile } = await visit.preview([]).upload("profile", asFields(choices));
        save(`${fileName.replace(/\.[^.]*$/, "")}.profile.toml`, profile);
      },
      changes: [["profile", id, null]],
    });
  }
  for (const [id, settings] of allKept("settings", `${key}/`)) {
    items.push({
      words: settings.title,
      download: () => saveSettings(settings),
      changes: [["settings", id, null]],
    });
  }
  const draft = kept("draft", key);
  if (draft) {
    items.push({
      words: "A rate sheet that is not saved yet",
      download: () => save(draft.name || "rulebook.toml", draft.text),
      changes: [["draft", key, null]],
    });
  }
  const district = kept("district", key);
  if (district) {
    const everything = items.flatMap((item) => item.changes).map(([kind, id]) => [kind, id, null]);
    items.unshift({
      words: `The district, ${district.name}`,
      download: () => save(district.name, district.text),
      changes: [["district", key, null], ...everything],
    });
  }
  return items;
}

function saveSet(set) {
  if (set.file) save(set.file.name, asFile(set.file));
  else save(set.on ? `rates-from-${set.on}.csv` : "rates.csv", tableOf([set]), "text/csv");
}

function saveSettings(settings) {
  const rows = [];
  for (const [name, value] of Object.entries(settings.values)) {
    if (value.base64) save(value.name, asFile(value));
    else if (value.rows) save(`${name}.csv`, tableOfRecords(value.rows), "text/csv");
    else rows.push([title(name), String(value)]);
  }
  save(`${settings.title}.csv`, `\ufeff${asCsv(rows)}`, "text/csv");
}

function apply(words, changes) {
  const state = {
    get: () => changes.map(([kind, id]) => [kind, id, kept(kind, id)]),
    set(writes) {
      for (const [kind, id, record] of writes) keep(kind, id, record);
      for (const { visit } of districts()) visit.ratesChanged();
      redraw();
    },
  };
  undoable(words, state, () => state.set(changes));
}
