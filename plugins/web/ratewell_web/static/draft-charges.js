// A card for each charge, and the buttons that add one.

import { button, el, newId } from "./dom.js";
import { listOf, scalar, shortName, tableOf, wordsOf } from "./draft-outline.js";
import {
  blankTiers,
  byRows,
  classesOf,
  currencyOf,
  dropUnused,
  lotOf,
  tierRows,
  unitOf,
  variationField,
} from "./draft-prices.js";
import { title } from "./words.js";

/** What a price is usually for, where a sheet counts in a small unit. The form shows it. */
const USUAL_LOTS = new Map([
  ["gallons", "1000"],
  ["imperial_gallons", "1000"],
  ["cubic_feet", "100"],
  ["litres", "1000"],
]);

/** Each key that prices a charge: its card's heading, its box's label, and its turn on a bill. */
const KINDS = new Map([
  ["price", { heading: "Fixed charge", label: "Amount", turn: 0 }],
  ["tiers", { heading: "Tiers of use", turn: 0 }],
  ["bands", { heading: "Bands: all the use is priced by the one that it falls in", turn: 0 }],
  ["credit", { heading: "Credit", label: "Amount off", turn: 1 }],
  ["percent_off", { heading: "Discount", label: "Percentage off", isPercent: true, turn: 1 }],
  ["minimum", { heading: "Minimum bill", label: "At least", turn: 2 }],
  ["maximum", { heading: "Maximum bill", label: "At most", turn: 2 }],
  ["percent", { heading: "Tax or percentage", label: "Percentage", isPercent: true, turn: 3 }],
]);
const QUANTITIES = [
  ["use", "The water used"],
  ["winter_average", "The winter average"],
  ["use,winter_average", "The lesser of use and the winter average"],
];
const ROUNDINGS = [
  ["", "Not rounded"],
  ["up", "Up (\u201cor part thereof\u201d)"],
  ["down", "Down"],
  ["nearest", "To the nearest"],
];
const SERVICES = ["water", "sewer", "stormwater", "garbage"];
const MEASURES = ["share", "at_most", "at_least", "round"];

const word = (text) => scalar("text", text);
const blank = () => scalar("number");
const NEW_CHARGES = [
  {
    words: "Fixed charge",
    name: "Base charge",
    service: "water",
    keys: () => ({ by: word(""), price: blank() }),
  },
  {
    words: "Tiers of use",
    name: "Water",
    service: "water",
    keys: (lot) => ({ by: word(""), price_per: lot, tiers: blankTiers() }),
  },
  { words: "One price for use", name: "Water", service: "water", keys: onUse },
  { words: "Sewer", name: "Sewer", service: "sewer", keys: onUse },
  {
    words: "Minimum bill",
    name: "Minimum bill",
    service: "",
    keys: () => ({ minimum: blank(), of: word("all") }),
  },
  {
    words: "Tax",
    name: "Tax",
    service: "",
    keys: () => ({ percent: blank(), of: word("all"), pass_through: scalar("flag", "true") }),
  },
];

function onUse(lot) {
  return { by: word(""), price: blank(), price_per: lot, on: word("use") };
}

function chargesOf(top) {
  return top.at("charge").items();
}

function kindOf(charge) {
  return [...KINDS.keys()].find((key) => charge.has(key));
}

function nameOf(charge) {
  return charge.at("title").text || title(charge.at("code").text) || "Charge";
}

function quantityOf(charge) {
  const named = [...charge.at("lesser_of").words(), ...charge.at("on").words()].join();
  return named || (["tiers", "bands"].includes(kindOf(charge)) ? "use" : "");
}

function isOnWater(charge) {
  return QUANTITIES.some(([choice]) => choice === quantityOf(charge)) && !charge.has("strength");
}

/** After a change of unit, give the usual lot to each charge that had the earlier unit's. */
export function followUnit(top, unit, earlierUnit) {
  for (const charge of chargesOf(top).filter(isOnWater)) {
    const lot = charge.at("price_per");
    if (lot.isScalar && lot.text === (USUAL_LOTS.get(earlierUnit) ?? ""))
      lot.set(scalar("number", USUAL_LOTS.get(unit)));
  }
}

/** Return an unused code. It is never a service's name, which `of` would then take for this charge. */
function freeCode(top, name, own) {
  const others = chargesOf(top).filter((charge) => charge.node !== own?.node);
  const taken = others.map((charge) => shortName(charge.at("code").text, "_"));
  const services = chargesOf(top).map((charge) => shortName(charge.at("service").text, "_"));
  let stem = shortName(name, "_") || "charge";
  if (["all", ...SERVICES, ...services].includes(stem)) stem += "_charge";
  let code = stem;
  for (let number = 2; taken.includes(code); number += 1) code = `${stem}_${number}`;
  return code;
}

/** Let a new charge's code follow its name. A saved one's stays, since rates files name it. */
function recode(top, charge, name) {
  const earlier = charge.at("code").text;
  const code = freeCode(top, name, charge);
  charge.at("code").set(word(code));
  for (const other of chargesOf(top)) {
    const of = other.at("of");
    if (of.words().includes(earlier))
      of.set(wordsOf(of.words().map((one) => (one === earlier ? code : one))));
  }
}

function addCharge(top, { name, service, keys }) {
  const lot = scalar("number", USUAL_LOTS.get(top.at("unit").text));
  const twins = chargesOf(top).filter((charge) => nameOf(charge).startsWith(name)).length;
  const own = twins > 0 ? `${name} ${twins + 1}` : name;
  const named = {
    code: word(freeCode(top, own)),
    title: word(own),
    service: word(service),
    section: word(""),
  };
  const priced = keys(lot);
  const kind = Object.keys(priced).find((key) => KINDS.has(key));
  if (!top.has("charge")) top.at("charge").set(listOf([]));
  // A minimum or a tax is of the charges above it, so a new charge goes before those.
  const later = chargesOf(top).findIndex(
    (charge) => KINDS.get(kindOf(charge))?.turn > KINDS.get(kind).turn,
  );
  const added = top
    .at("charge")
    .insert(tableOf(Object.entries({ ...named, ...priced })), later < 0 ? undefined : later);
  return added.at(kind);
}

export function chargeCards(fields) {
  const { top } = fields;
  const charges = top.at("charge");
  if (charges.node && charges.kind !== "list")
    return el("section", { class: "card" }, fields.inText(charges, "Charges"));
  const offer = (kind) => button(kind.words, () => fields.reshape(() => addCharge(top, kind)));
  const heading = el(
    "h3",
    {},
    charges.items().length > 0 ? "Add another charge" : "Add the first charge on your sheet",
  );
  const adding = el(
    "section",
    { class: "card" },
    heading,
    el("div", { class: "downloads" }, NEW_CHARGES.map(offer)),
  );
  const isBlank = () => charges.items().length === 0;
  return [
    charges.items().map((charge) => chargeCard(fields, charge)),
    fields.group(charges, "A charge", adding, { isBlank }),
  ];
}

function chargeCard(fields, charge) {
  const name = nameOf(charge);
  if (charge.kind !== "table") return el("section", { class: "card" }, fields.inText(charge, name));
  const kind = kindOf(charge) ?? "price";
  const isMeasured = Boolean(quantityOf(charge));
  const shown = ["code", "title", "service", "section", "by", kind];
  const parts = [
    namingFields(fields, charge, name),
    el(
      "div",
      { class: "fields" },
      variationField(fields, charge.at(kind), name),
      isOnWater(charge) && quantityField(fields, charge, name),
    ),
    byRows(fields, charge.at(kind), charge.at("by").words(), name, figuresOf(fields, charge, kind)),
  ];
  if (isOnWater(charge)) {
    shown.push("on", "lesser_of", "price_per", ...MEASURES);
    parts.push(measureFields(fields, charge, name));
  }
  if (KINDS.get(kind).turn > 0) {
    shown.push("of");
    parts.push(ofField(fields, charge, name));
  }
  if (kind === "percent" || charge.has("pass_through")) {
    shown.push("pass_through");
    parts.push(passedOnField(fields, charge));
  }
  if (canShowPayers(fields.top, charge)) {
    shown.push("when");
    parts.push(payersField(fields, charge));
  }

  function remove() {
    charge.remove();
    dropUnused(fields.top);
  }
  const removal = button("Remove", () => fields.reshape(remove, `Removed: ${name}.`), {
    class: "quiet",
    "aria-label": `Remove: ${name}`,
  });
  const heading = kind === "price" && isMeasured ? "One price for use" : KINDS.get(kind).heading;
  const header = el("header", {}, el("h3", {}, heading), removal);
  const card = el(
    "section",
    { class: "card charge", "aria-label": name },
    header,
    parts,
    fields.others(charge, shown),
  );
  return fields.group(charge, name, card);
}

function namingFields(fields, charge, name) {
  const services = el(
    "datalist",
    { id: newId() },
    SERVICES.map((value) => el("option", { value })),
  );
  const isNew = !Number.isInteger(charge.node.origin);
  return el(
    "div",
    { class: "fields naming" },
    fields.text(charge.at("title"), "Name on the bill", {
      attributes: { placeholder: title(charge.at("code").text) },
      also: [charge.at("code")],
      then: (value) => isNew && recode(fields.top, charge, value),
    }),
    fields.text(charge.at("service"), "Service", {
      attributes: { list: services.id },
      name: `${name}: service`,
    }),
    fields.text(charge.at("section"), "Section", {
      attributes: { placeholder: "optional" },
      name: `${name}: section`,
    }),
    services,
  );
}

/** Return the function that makes the boxes for one row of a charge's prices. */
function figuresOf(fields, charge, kind) {
  const { top } = fields;
  const quantity = quantityOf(charge);
  const unit = isOnWater(charge) ? unitOf(top) : "unit";
  const lot = lotOf(charge, unit);
  if (kind === "tiers" || kind === "bands") {
    return (tiers, name) =>
      tierRows(fields, tiers, name, { unit: isOnWater(charge) ? unit : title(quantity), lot });
  }
  const { label, isPercent } = KINDS.get(kind);
  const span = charge.at("per").text || top.at("per").text;
  const words = quantity
    ? `Price per ${lot}`
    : `${label}${span && !isPercent ? ` per ${span}` : ""}`;
  const signs = isPercent ? { after: "%" } : { before: currencyOf(top) };
  // A charge with no figure at all is reported as lacking a price.
  return (place, name) => {
    const also = place.key === kind ? [charge.at("price")] : [];
    return el(
      "div",
      { class: "figure" },
      fields.dated(place, words, { ...signs, also, name: `${name}: ${words.toLowerCase()}` }),
    );
  };
}

function quantityField(fields, charge, name) {
  const { top } = fields;
  function change(chosen) {
    const names = chosen.split(",");
    charge.at("on").set(word(names.length > 1 ? "" : chosen));
    charge.at("lesser_of").set(names.length > 1 ? wordsOf(names) : word(""));
    if (chosen !== "use" && !top.has("winter_average")) top.at("winter_average").set(tableOf([]));
    dropUnused(top);
  }
  const undo = quantityOf(charge) !== "use" && `What ${name} is charged on has changed.`;
  return fields.reshaping(charge.at("on"), "Charged on", QUANTITIES, quantityOf(charge), {
    change,
    undo,
    name: `${name}: charged on`,
  });
}

function measureFields(fields, charge, name) {
  const after = unitOf(fields.top);
  const named = (words, options) => ({ name: `${name}: ${words}`, ...options });
  const relabel = () => {
    const card = lot.closest(".charge");
    for (const label of card.querySelectorAll(":is(.tier, .figure) :is(label, legend)")) {
      if (label.textContent.startsWith("Price per"))
        label.textContent = `Price per ${lotOf(charge, after)}`;
    }
  };
  const lot = fields.number(
    charge.at("price_per"),
    "Each price is for",
    named("each price is for", {
      after,
      then: relabel,
      attributes: { placeholder: "1", inputmode: "decimal" },
    }),
  );
  return el(
    "details",
    { class: "more", open: MEASURES.some((key) => !charge.at(key).isBlank) },
    el("summary", {}, "A cap, a share of the use, rounding, or another size of unit"),
    el(
      "div",
      { class: "fields" },
      fields.number(charge.at("at_most"), "Charge for at most", named("at most", { after })),
      fields.number(charge.at("at_least"), "Charge for at least", named("at least", { after })),
      fields.number(
        charge.at("share"),
        "Share of the use that is charged",
        named("share", { after: "%" }),
      ),
      fields.choice(charge.at("round"), "Part of a unit is rounded", ROUNDINGS, named("rounding")),
      lot,
    ),
  );
}

function ticks(fields, legend, choices, chosen, write) {
  const ticked = new Set(chosen);
  function tick([value, words]) {
    return fields.tick(words, ticked.has(value), (isTicked) => {
      if (isTicked) ticked.add(value);
      else ticked.delete(value);
      write([...ticked]);
    });
  }
  const unknown = chosen.filter((value) => !choices.some(([choice]) => choice === value));
  const all = [...choices, ...unknown.map((value) => [value, title(value)])];
  return el(
    "fieldset",
    {},
    el("legend", {}, legend),
    el("div", { class: "checks" }, all.map(tick)),
  );
}

function ofField(fields, charge, name) {
  const of = charge.at("of");
  const others = chargesOf(fields.top).filter((other) => other.node !== charge.node);
  // Each is held by its place, since a new charge's code changes as its name is typed.
  const codeOf = (choice) => (typeof choice === "string" ? choice : choice.at("code").text);
  const choiceOf = (code) => others.find((other) => codeOf(other) === code) ?? code;
  const chosen = of.words().map(choiceOf);
  const isEvery = chosen.length === 1 && chosen[0] === "all";
  const scopes = [
    ["all", "Every charge above"],
    ["", "Only those that I tick"],
  ];
  const change = (scope) => of.set(word(scope));
  // A mistake in `of` belongs to the whole group, so this list stands at a place below it.
  const scope = fields.reshaping(of.at("scope"), "Worked out on", scopes, isEvery ? "all" : "", {
    change,
    name: `${name}: worked out on`,
  });
  const choices = others.map((other) => [other, nameOf(other)]);
  const write = (ticked) => of.set(ticked.length > 0 ? wordsOf(ticked.map(codeOf)) : word(""));
  const node = el(
    "div",
    { class: "fields" },
    scope,
    !isEvery && ticks(fields, "Charges", choices, chosen, write),
  );
  return fields.group(of, `${name}: the charges that it is on`, node, {
    isBlank: () => of.isBlank,
  });
}

function passedOnField(fields, charge) {
  const place = charge.at("pass_through");
  const write = (isTicked) => place.set(scalar("flag", isTicked ? "true" : ""));
  return fields.tick(
    "It is collected for someone else, and is not our revenue",
    place.text === "true",
    write,
  );
}

function canShowPayers(top, charge) {
  const when = charge.at("when");
  const isByClass = when.kind === "table" && when.items().every((item) => item.key === "class");
  return classesOf(top).length > 1 && (when.isBlank || isByClass);
}

function payersField(fields, charge) {
  const when = charge.at("when");
  const choices = classesOf(fields.top).map((name) => [name, title(name)]);
  function write(ticked) {
    if (when.kind !== "table") when.set(tableOf([]));
    if (ticked.length > 0) when.at("class").set(wordsOf(ticked));
    else when.set(word(""));
  }
  const legend = ["Only for ", el("span", { class: "unit" }, "(tick none if everyone pays it)")];
  return ticks(fields, legend, choices, when.at("class").words(), write);
}
