// The utility's name, address and own words, for its bills. The browser keeps them.

import { needs } from "./api.js";
import { el } from "./dom.js";
import { fieldGrid, labelled, list, numberField, textBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { asFile, base64Of } from "./files.js";
import { valuesOf } from "./form.js";
import { Settings } from "./settings.js";

const ABOUT =
  "Leave all of this empty to use what last month\u2019s zip has. Otherwise this replaces all of it.";
const PAPERS = [
  ["", "Letter"],
  ["a4", "A4"],
];
const MONTHS = Array.from({ length: 12 }, (_, at) => [
  String(at + 1),
  new Date(2000, at).toLocaleString("en", { month: "long" }),
]);

export function officeFields(visit) {
  const lines = (label, help) => labelled(el("textarea", { rows: 3 }), label, { help });
  const usual = {
    name: labelled(textBox({ placeholder: visit.district.title }), "Name on the bills"),
    phone: labelled(textBox(), "Phone"),
    email: labelled(textBox(), "Email"),
    address: lines("Address"),
    how_to_pay: lines("How to pay"),
  };
  const seldom = {
    delinquent_notice: lines("On a notice of a late bill"),
    lien_notice: lines("On a notice of a lien"),
    shut_off_notice: lines(
      "On a shut-off notice",
      "How to ask for time, for a plan or for a review",
    ),
    notice_days: numberField("Days that a notice gives to pay", "", "15"),
    year_starts: labelled(list([["", "July (default)"], ...MONTHS]), "Your year starts in"),
    paper: labelled(list(PAPERS), "Paper"),
  };
  const message = lines("A message on this month\u2019s bills", "It is not kept for next month");
  const logo = fileField("Logo", { help: "A PNG or JPEG picture", changed: keepLogo });
  const all = { ...usual, ...seldom, message, logo };
  const settings = new Settings(visit, "office", "Office details");
  settings.remember({ ...usual, ...seldom });
  if (settings.values.logo) logo.set(asFile(settings.values.logo));

  async function keepLogo(file) {
    settings.put("logo", file && { name: file.name, base64: await base64Of(file) });
  }

  /** Return the request's fields. A bill must not lose its address to a half-filled form. */
  function fields() {
    const filled = Object.entries(valuesOf(all)).filter(([, value]) => value);
    if (filled.length > 0 && !usual.address.inWords())
      throw needs("address", "is needed with the rest");
    return Object.fromEntries(filled.map(([name, value]) => [`office_${name}`, value]));
  }

  const more = el(
    "details",
    { class: "more" },
    el("summary", {}, "More: notices, logo, paper"),
    fieldGrid(...Object.values(seldom), logo),
  );
  return {
    parts: [el("p", { class: "help" }, ABOUT), fieldGrid(...Object.values(usual), message), more],
    fields,
    find: (name) => all[name.replace(/^office_/, "")],
  };
}
