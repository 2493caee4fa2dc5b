// Controls that each edit one place in a draft, and that show the mistakes found there.

import { button, el, fill } from "./dom.js";
import { Place, listOf, scalar } from "./draft-outline.js";
import { checkBox, dateBox, labelled, list, textBox } from "./fields.js";
import { asSentence } from "./words.js";

const CONTROLS = "input, select, button, summary";
const UNCHANGED = "same";

export class Fields {
  #marks = [];
  #controls = [];

  /** `node` holds the form, `draw()` draws it again, and `openText(path)` leaves it for the text. */
  constructor(draft, { node, draw, openText }) {
    Object.assign(this, { draft, node, draw, openText });
  }

  get top() {
    return new Place({ held: this.draft.state.outline });
  }

  /**
   * Make a change that adds or takes away controls. `change` may return the place to go to next.
   * One that loses something has `undo`, the words for what it did.
   */
  reshape(change, undo) {
    const controls = () =>
      [...this.node.querySelectorAll(CONTROLS)].filter((one) => one.checkVisibility());
    const position = controls().indexOf(document.activeElement);
    let next;
    const apply = () => {
      next = change();
    };
    if (undo) this.draft.undoable(undo, apply);
    else apply();
    this.draw();
    this.draft.changed();
    const wanted = next instanceof Place && this.#firstControlIn(next.path);
    (wanted || controls()[Math.min(position, controls().length - 1)])?.focus();
  }

  #firstControlIn(path) {
    this.#controls = this.#controls.filter(({ control }) => control.isConnected);
    const inside = this.#controls.filter(({ place }) => startsWith(place.path, path));
    return (inside.find(({ control }) => !control.value) ?? inside[0])?.control;
  }

  /**
   * Label a control. `write(value)` puts its value in the outline. `also` are further places
   * whose mistakes are shown here, or `only` those that match. `name` tells it from all others.
   */
  bound(place, control, label, { write, help, name = label, also = [], only, before, after } = {}) {
    const unit = (words) => words && el("span", { class: "unit" }, words);
    const beside =
      (before || after) && el("div", { class: "affixed" }, unit(before), control, unit(after));
    const made = labelled(control, label, { help, beside: beside || undefined });
    if (name !== label) control.ariaLabel = name;
    control.addEventListener("input", () => {
      write(control.value);
      made.pass();
      control.classList.remove("unanswered");
      this.draft.changed();
    });
    this.#controls.push({ place, control });
    this.#marks.push({
      places: [place, ...also],
      only,
      node: made.node,
      name,
      isBlank: () => !control.value.trim(),
      clear() {
        made.pass();
        control.classList.remove("unanswered");
      },
      ask: () => control.classList.add("unanswered"),
      fail: made.fail,
    });
    return made.node;
  }

  text(place, label, { kind = "text", attributes, then, ...options } = {}) {
    if (!place.isScalar) return this.inText(place, label);
    const control =
      kind === "date" ? dateBox(place.text) : textBox({ value: place.text, ...attributes });
    function write(value) {
      place.set(scalar(kind, value));
      then?.(value);
    }
    return this.bound(place, control, label, { write, ...options });
  }

  /** Make a box for a number. It is a box for text, so that the digits stay just as she types them. */
  number(place, label, options = {}) {
    if (place.kind === "list") return this.dated(place, label, options);
    return this.text(place, label, {
      kind: "number",
      attributes: { inputmode: "decimal" },
      ...options,
    });
  }

  /** Make a box for each date of the prices. A later one that is left empty means no change. */
  dated(place, label, { name = label, ...options } = {}) {
    const dates = datesFor(place);
    if (place.isScalar && dates.length < 2) return this.number(place, label, { name, ...options });
    const items = place.items();
    const isByDate = place.kind === "list" && items.length === dates.length;
    if (!place.isScalar && !(isByDate && items.every((item) => item.isScalar)))
      return this.inText(place, label);

    const texts = place.isScalar ? [place.text] : place.words();
    const controls = dates.map((_, at) => {
      const value = at > 0 && texts[at] === UNCHANGED ? "" : texts[at];
      return textBox({ inputmode: "decimal", value, placeholder: at > 0 && UNCHANGED });
    });
    function write() {
      const [first, ...later] = controls.map((control) => control.value.trim());
      const values = [first, ...later.map((value) => value || UNCHANGED)];
      if (!later.some(Boolean) && !(isByDate && first)) place.set(scalar("number", first));
      else
        place.set(
          listOf(
            values.map((value, at) => ({
              ...scalar("number", value),
              origin: items[at]?.node.origin,
            })),
          ),
        );
    }
    const boxes = controls.map((control, at) => {
      const from = `from ${dates[at] || "the later date"}`;
      const item = {
        get path() {
          return [...place.path, at];
        },
      };
      return this.bound(at === 0 ? place : item, control, from, {
        write,
        name: `${name}, ${from}`,
        before: options.before,
        also: at === 0 ? options.also : [],
      });
    });
    const legend = el(
      "legend",
      {},
      label,
      options.after && el("span", { class: "unit" }, ` (${options.after})`),
    );
    return el("fieldset", { class: "by-date" }, legend, el("div", {}, boxes));
  }

  choice(place, label, choices, { then, ...options } = {}) {
    if (!place.isScalar) return this.inText(place, label);
    function write(value) {
      const earlier = place.text;
      place.set(scalar("text", value));
      then?.(value, earlier);
    }
    return this.bound(place, list(choices, place.text), label, { write, ...options });
  }

  /** Make a list whose choice changes the form. `change(value)` and `undo` are as for `reshape`. */
  reshaping(place, label, choices, value, { change, undo, ...options }) {
    const write = (chosen) => this.reshape(() => change(chosen), undo);
    return this.bound(place, list(choices, value), label, { write, ...options });
  }

  tick(words, isTicked, write) {
    const { control, node } = checkBox(words, { checked: isTicked });
    control.addEventListener("input", () => {
      write(control.checked);
      this.draft.changed();
    });
    return node;
  }

  /** Stand in for a value that has more to it than the form can show. */
  inText(place, label) {
    const link = button("Edit as text", () => this.openText(place.path), { class: "link" });
    return this.group(
      place,
      label,
      el("div", { class: "field" }, el("b", {}, label), el("div", {}, link)),
    );
  }

  /** Name the keys of a table that the form keeps but does not show. */
  others(table, shown, words = "Also kept here") {
    const hidden = table.items().filter((item) => !shown.includes(item.key) && !item.isBlank);
    if (hidden.length === 0) return null;
    const keys = hidden.flatMap(({ key }) => [el("code", {}, key), " "]);
    const link = button("Edit as text", () => this.openText(hidden[0].path), { class: "link" });
    return el("p", { class: "help" }, `${words}: `, keys, link);
  }

  /** Let a part of the form show the remarks that belong to no one control inside it. */
  group(place, name, node, { isBlank = () => false } = {}) {
    const remarks = el("div", { class: "remarks" });
    node.append(remarks);
    const say = (style) => (cause) => remarks.append(el("p", { class: style }, asSentence(cause)));
    this.#marks.push({
      places: [place],
      node,
      name,
      isBlank,
      clear: () => fill(remarks),
      ask() {},
      fail: say("error"),
      warn: say("notice"),
    });
    return node;
  }

  /** Show an answer's remarks where they belong, and return each with its `name` and `goTo`. */
  mark({ mistakes, warnings }) {
    this.#marks = this.#marks.filter((mark) => mark.node.isConnected);
    for (const mark of this.#marks) mark.clear();
    const placed = (remark, isWarning) => {
      const mark = this.#nearest(remark);
      const cause = mark ? withoutToml(remark.cause) : remark.cause;
      const isBlank = !isWarning && Boolean(mark?.isBlank());
      if (isBlank) mark.ask();
      else if (isWarning) mark?.warn?.(cause);
      else mark?.fail(cause);
      const goTo = () => (mark ? reveal(mark.node) : this.openText(remark.key, remark.line));
      return {
        ...remark,
        name: mark?.name ?? remark.place,
        words: asSentence(cause),
        isBlank,
        goTo,
      };
    };
    return {
      mistakes: mistakes.map((mistake) => placed(mistake, false)),
      warnings: warnings.map((warning) => placed(warning, true)),
    };
  }

  #nearest({ key, cause }) {
    let nearest = null;
    let depth = 0;
    for (const mark of this.#marks) {
      if (mark.only && !mark.only.test(cause)) continue;
      for (const { path } of mark.places) {
        if (path.length > depth && startsWith(key, path)) [nearest, depth] = [mark, path.length];
      }
    }
    return nearest;
  }
}

/** Leave out of a cause what matters only in the text: the key, and how a number is spelt. */
function withoutToml(cause) {
  return cause.replace(/^\w+ = /, "").replace(/, with no quotes.*/, "");
}

function startsWith(path, beginning) {
  return beginning.every((part, at) => path[at] === part);
}

function reveal(node) {
  node.closest("details")?.setAttribute("open", "");
  node.scrollIntoView({ block: "center" });
  node.querySelector(CONTROLS)?.focus({ preventScroll: true });
}

/** Return the dates of the prices at a place: its own part's, or else the file's. */
function datesFor(place) {
  let holder = place.parent;
  while (holder.parent && !holder.has("effective")) holder = holder.parent;
  return holder.at("effective").words();
}
