// A rulebook that is being written. The browser keeps it, and the server writes and tries it.
//
// Its state is a `base` text and an `outline` of that text with the form's changes. `text` is the two
// as the server last wrote them together. Once she edits that, it is the base, and has no outline.

import { expectRefusal, post } from "./api.js";
import { ownDistrict } from "./districts.js";
import { scalar, tableOf } from "./draft-outline.js";
import { keep, kept } from "./store.js";
import { undoable } from "./undo.js";

export const NEW_DRAFT = "new_rate_sheet";
const PAUSE_MILLISECONDS = 300;

export function blankState() {
  const outline = tableOf([
    ["format", { ...scalar("number", "1"), origin: 0 }],
    ...["district", "title", "ordinance", "effective", "unit", "per"].map((key) => [
      key,
      scalar("text"),
    ]),
  ]);
  return { name: "", base: "format = 1\n", text: "format = 1\n", outline, asText: false };
}

export function stateOf({ name, text }, asText = false) {
  return { name, base: text, text, outline: null, asText };
}

/** Sends `replaced` when the whole state is another, `asked` on a change, and then `answered`. */
export class Draft extends EventTarget {
  state = null;
  /** The server's latest answer, or why there is none. */
  answer = null;
  refusal = null;
  /** A real bill to try with it. */
  check = null;
  #changes = 0;
  #answeredChanges = 0;
  #asking = null;
  #timer = null;
  #lastSeen = null;

  /** `id` is the key of one of the user's districts, or NEW_DRAFT. */
  constructor(id) {
    super();
    this.id = id;
  }

  get isAnswered() {
    return this.#answeredChanges === this.#changes;
  }

  get isKept() {
    return Boolean(kept("draft", this.id));
  }

  /** Return the state before any change: the district as it is saved, or a blank sheet. */
  unchanged() {
    const saved = ownDistrict(this.id);
    return saved ? stateOf(saved) : blankState();
  }

  /** Take up what the browser holds, if another view or tab has changed it. */
  load() {
    if (this.#lastSeen === this.#stored()) {
      if (this.refusal) this.ask(0);
      return;
    }
    this.state = kept("draft", this.id) ?? this.unchanged();
    this.#lastSeen = this.#stored();
    this.answer = null;
    this.dispatchEvent(new Event("replaced"));
    this.ask(0);
  }

  /** Keep a change that was made to the state, and try it once she pauses. */
  changed() {
    this.#keep(this.state);
    this.ask();
  }

  replace(state) {
    this.state = state;
    this.dispatchEvent(new Event("replaced"));
    this.changed();
  }

  undoable(words, change) {
    const copies = { get: () => structuredClone(this.state), set: (state) => this.replace(state) };
    undoable(words, copies, change);
  }

  ask(pause = PAUSE_MILLISECONDS) {
    this.#changes += 1;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.answered(), pause);
    this.dispatchEvent(new Event("asked"));
  }

  /** Return the answer for the state as it now is, or null if the server gives none. */
  async answered() {
    if (this.refusal && this.isAnswered) this.ask();
    clearTimeout(this.#timer);
    while (!this.isAnswered) {
      this.#asking ??= this.#send().finally(() => {
        this.#asking = null;
      });
      await this.#asking;
    }
    return this.answer;
  }

  async #send() {
    const changes = this.#changes;
    const { base, outline } = this.state;
    let answer = null;
    let refusal = null;
    try {
      answer = await post(["uploaded", "draft"], { text: base, outline, check: this.check });
    } catch (error) {
      expectRefusal(error);
      refusal = error;
    }
    if (changes !== this.#changes) return;
    Object.assign(this, { answer, refusal });
    this.#answeredChanges = changes;
    if (answer) this.#take(answer);
    this.dispatchEvent(new Event("answered"));
  }

  #take({ text, outline }) {
    const { state } = this;
    const needsOutline = !state.outline && !state.asText;
    state.text = text ?? state.text;
    if (needsOutline) {
      state.outline = outline;
      state.asText = !outline;
    }
    if (this.isKept) this.#keep(this.#holdsNoWork(text) ? null : state);
    if (needsOutline) this.dispatchEvent(new Event("replaced"));
  }

  #holdsNoWork(text) {
    return text === this.unchanged().text;
  }

  #keep(state) {
    keep("draft", this.id, state);
    this.#lastSeen = this.#stored();
  }

  #stored() {
    return JSON.stringify([kept("draft", this.id), ownDistrict(this.id)]);
  }
}
