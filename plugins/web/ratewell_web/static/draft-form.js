// The form: the top of the rate sheet, its charges, and the rules that go with them.

import { button, el, fill } from "./dom.js";
import { chargeCards, followUnit } from "./draft-charges.js";
import { Fields } from "./draft-fields.js";
import { copyOf, listOf, scalar, shortName, tableOf, wordsOf } from "./draft-outline.js";
import { currencyOf, unitOf } from "./draft-prices.js";
import { textBox, unitChoices } from "./fields.js";

const CHOOSE = ["", "Choose\u2026"];
const PERIODS = [
  CHOOSE,
  ["month", "A month"],
  ["2 months", "Two months"],
  ["quarter", "A quarter"],
  ["6 months", "Half a year"],
  ["year", "A year"],
  ["day", "Prices are for each day"],
  ["bill", "Prices are for each bill, however long"],
];
const PRORATING = [
  ["", "As whole months"],
  ["days", "Prorated by days"],
  ["calendar days", "Prorated by the days in the calendar month"],
];
const WHICHEVER = [
  CHOOSE,
  ["greater", "Whichever is greater"],
  ["lesser", "Whichever is less"],
  ["both", "Both"],
];
const SHOWN = [
  ...[
    "format",
    "district",
    "title",
    "ordinance",
    "effective",
    "unit",
    "per",
    "currency",
    "classes",
  ],
  ...["charge", "winter_average", "late", "prorate", "usual_days", "example"],
];
/** The parts whose lists of numbers go by date, and the keys in them whose lists do not. */
const DATED_PARTS = ["charge", "fee", "late", "winter_average", "leak"];
const UNDATED_KEYS = ["when", "unless", "usual_days"];

/** Return the form's `node`, `draw()`, and `mark(answer)` as in Fields. */
export function draftForm(draft, openText) {
  const upper = el("div");
  const lower = el("div", { class: "stacked" });
  const node = el("div", { class: "stacked draft-form" }, upper, lower);
  const fields = new Fields(draft, { node, draw, openText });

  function draw() {
    fill(upper, sheetCard(fields, drawLower));
    drawLower();
  }

  function drawLower() {
    fill(
      lower,
      chargeCards(fields),
      winterCard(fields),
      lateCard(fields),
      proratingCard(fields),
      keptCard(fields),
    );
  }

  return { node, draw, mark: (answer) => fields.mark(answer) };
}

/** `drawLower` brings the rest of the form into line, and leaves her where she is typing. */
function sheetCard(fields, drawLower) {
  const { top } = fields;
  const district = top.at("district");
  const isUnnamed = !Number.isInteger(district.node?.origin);
  function nameDistrict(name) {
    if (isUnnamed) district.set(scalar("text", name.trim() && (shortName(name, "-") || "utility")));
  }
  function changeUnit(unit, earlier) {
    followUnit(top, unit, earlier);
    drawLower();
  }
  return el(
    "section",
    { class: "card" },
    el("h3", {}, "The top of your sheet"),
    el(
      "div",
      { class: "fields" },
      fields.text(top.at("title"), "Name of the utility", {
        also: [district],
        then: nameDistrict,
        attributes: { placeholder: district.text },
      }),
      fields.text(top.at("ordinance"), "Ordinance or resolution", {
        help: "Or wherever the rates are published",
      }),
      fields.choice(top.at("unit"), "Water is counted in", [CHOOSE, ...unitChoices()], {
        then: changeUnit,
        help: "For \u201cthe first 2,000 gallons\u201d, choose gallons",
      }),
      fields.choice(top.at("per"), "Billing period", PERIODS, {
        then: drawLower,
        help: "What the sheet\u2019s sums and limits are for",
      }),
      dateFields(fields, drawLower),
      classesField(fields, drawLower),
    ),
    el(
      "details",
      { class: "more", open: !top.at("currency").isBlank },
      el("summary", {}, "Another currency"),
      el(
        "div",
        { class: "fields" },
        fields.text(top.at("currency"), "Currency sign", {
          then: drawLower,
          attributes: { placeholder: "$" },
        }),
      ),
    ),
  );
}

function dateFields(fields, drawLower) {
  const { top } = fields;
  const effective = top.at("effective");
  const dates = effective.kind === "list" ? effective.items() : [effective];

  function add() {
    for (const list of listsByDate(top, dates.length)) list.insert(scalar("text", "same"));
    if (effective.kind !== "list")
      effective.set(listOf([copyOf(effective.node ?? scalar("date"))]));
    return effective.insert(scalar("date"));
  }
  function removeLast() {
    for (const list of listsByDate(top, dates.length)) list.items().at(-1).remove();
    dates.at(-1).remove();
  }
  function dateField(place, at) {
    const label = at === 0 ? "Prices start on" : "Later prices start on";
    return fields.text(place, label, {
      kind: "date",
      then: drawLower,
      name: at > 1 ? `${label}, ${at}` : label,
    });
  }
  const undo = "The last date is removed, with its prices.";
  const node = el(
    "div",
    { class: "dates" },
    dates.map(dateField),
    el(
      "div",
      { class: "downloads" },
      button("Add a later date", () => fields.reshape(add), { class: "link" }),
      dates.length > 1 &&
        button("Remove the last", () => fields.reshape(removeLast, undo), { class: "link" }),
    ),
  );
  return fields.group(effective, "Dates", node);
}

/** Return each list that has a figure for every one of the file's dates. */
function listsByDate(top, count) {
  function within(place) {
    if (UNDATED_KEYS.includes(place.key) || place.has("effective")) return [];
    const items = place.items();
    const isFigures =
      items.some((item) => item.kind === "number") && items.every((item) => item.isScalar);
    if (place.kind === "list" && isFigures) return items.length === count ? [place] : [];
    return items.flatMap(within);
  }
  return DATED_PARTS.flatMap((part) => within(top.at(part)));
}

function classesField(fields, drawLower) {
  const classes = fields.top.at("classes");
  const label = "Classes of customer";
  if (classes.kind === "table") return fields.inText(classes, label);
  function write(typed) {
    const names = typed
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean);
    classes.set(names.length > 0 ? wordsOf(names) : scalar("text"));
    drawLower();
  }
  const control = textBox({ value: classes.words().join(", "), placeholder: "optional" });
  return fields.bound(classes, control, label, { write, help: "Such as Residential, Commercial" });
}

/** Make the card of a `[part]`. `boxes` has the field for each key that it shows. */
function partCard(fields, part, heading, boxes, action) {
  const header = el("header", {}, el("h3", {}, heading), action);
  const grid = el("div", { class: "fields" }, Object.values(boxes));
  const card = el(
    "section",
    { class: "card", "aria-label": heading },
    header,
    grid,
    fields.others(part, Object.keys(boxes)),
  );
  return fields.group(part, heading, card);
}

function winterCard(fields) {
  const winter = fields.top.at("winter_average");
  if (winter.kind !== "table") return null;
  return partCard(fields, winter, "The winter average", {
    winter: fields.text(winter.at("winter"), "The winter months", {
      help: "Such as December to February",
    }),
    applies_from: fields.text(winter.at("applies_from"), "A new average is billed from", {
      help: "Such as April 1. If empty, as soon as the winter ends",
    }),
    default: fields.number(winter.at("default"), "A new customer pays for", {
      after: unitOf(fields.top),
      attributes: {},
      help: "Or type \u201cuse\u201d, for the water that they used",
    }),
    section: fields.text(winter.at("section"), "Section", {
      attributes: { placeholder: "optional" },
      name: "Winter average: section",
    }),
  });
}

function lateCard(fields) {
  const late = fields.top.at("late");
  const heading = "Late charges";
  if (late.kind !== "table") {
    function add() {
      late.set(tableOf([]));
      return late;
    }
    return el(
      "section",
      { class: "card" },
      el(
        "header",
        {},
        el("h3", {}, heading),
        button("Add late charges", () => fields.reshape(add)),
      ),
    );
  }
  const before = currencyOf(fields.top);
  const remove = () => fields.reshape(() => late.remove(), "The late charges are removed.");
  const boxes = {
    grace_days: fields.number(late.at("grace_days"), "Days to pay", {
      help: "From the bill\u2019s date",
    }),
    due_day: fields.number(late.at("due_day"), "Or due on this day of the month"),
    percent: fields.dated(late.at("percent"), "Penalty when it is late", { after: "%" }),
    flat: fields.dated(late.at("flat"), "Or a flat penalty", { before }),
    monthly_percent: fields.dated(late.at("monthly_percent"), "Then for each month", {
      after: "%",
    }),
    monthly_flat: fields.dated(late.at("monthly_flat"), "Or a flat sum each month", { before }),
    whichever: fields.choice(
      late.at("whichever"),
      "With a percentage and a sum, charge",
      WHICHEVER,
    ),
    returned_payment: fields.dated(late.at("returned_payment"), "Fee for a returned payment", {
      before,
    }),
    section: fields.text(late.at("section"), "Section", {
      attributes: { placeholder: "optional" },
      name: "Late charges: section",
    }),
  };
  return partCard(
    fields,
    late,
    heading,
    boxes,
    button("Remove", remove, { class: "quiet", "aria-label": "Remove: late charges" }),
  );
}

function proratingCard(fields) {
  const { top } = fields;
  const usual = top.at("usual_days");
  const boxes = [0, 1].map((at) => textBox({ inputmode: "numeric", value: usual.words()[at] }));
  function write() {
    const days = boxes.map((box) => box.value.trim());
    usual.set(
      days.some(Boolean) ? listOf(days.map((text) => scalar("number", text))) : scalar("text"),
    );
  }
  const prorate = top.at("prorate");
  function change(chosen) {
    prorate.set(scalar("text", chosen));
    if (!chosen) usual.set(scalar("text"));
  }
  const undo = !usual.isBlank && "The way of prorating has changed.";
  const isProrated = !prorate.isBlank || !usual.isBlank;
  return el(
    "section",
    { class: "card" },
    el("h3", {}, "Prorating"),
    el(
      "div",
      { class: "fields prorating" },
      fields.reshaping(prorate, "A short or long period is charged", PRORATING, prorate.text, {
        change,
        undo,
      }),
      isProrated &&
        fields.bound(usual, boxes[0], "Except from", {
          write,
          after: "days",
          name: "Not prorated from",
        }),
      isProrated &&
        fields.bound(usual, boxes[1], "up to", {
          write,
          after: "days",
          name: "Not prorated up to",
        }),
    ),
  );
}

/** Make the card for the rest of the file: its own test bills, and what the form does not show. */
function keptCard(fields) {
  const { top } = fields;
  const examples = top.at("example");
  const others = fields.others(top, SHOWN, "Not shown in this form");
  if (!others && examples.items().length === 0) return null;
  function row(example, at) {
    const total = example.at("total").text;
    const words = `Test bill ${at + 1}: ${example.at("name").text || total}`;
    const remove = () => fields.reshape(() => example.remove(), `Removed: ${words}.`);
    return el(
      "li",
      {},
      el("span", {}, words),
      button("Remove", remove, { class: "quiet", "aria-label": `Remove: ${words}` }),
    );
  }
  const heading = "Also kept in this rulebook";
  const tests =
    examples.items().length > 0 && el("ul", { class: "saved" }, examples.items().map(row));
  return fields.group(
    examples,
    "Test bills",
    el("section", { class: "card" }, el("h3", {}, heading), tests, others),
  );
}
