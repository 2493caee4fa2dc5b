// A bar that offers to take back whatever discarded or overwrote the user's work.

import { button, el, fill } from "./dom.js";

/**
 * Make a change that can be undone. `state.get()` copies what the change may touch, and
 * `state.set(copy)` puts it back. Undoing can be undone in turn, so it never loses work either.
 */
export function undoable(words, state, change) {
  const before = state.get();
  change();
  offer(words, "Undo", state, before);
}

function offer(words, action, state, other) {
  function swap() {
    const present = state.get();
    state.set(other);
    if (action === "Undo") offer("It is undone.", "Redo", state, present);
    else offer("It is done again.", "Undo", state, present);
    bar().querySelector("button").focus();
  }
  const closing = button("\u00d7", withdrawUndo, { "aria-label": "Close this note" });
  fill(bar(), el("p", {}, words), button(action, swap), closing);
}

export function withdrawUndo() {
  fill(bar());
}

function bar() {
  return document.getElementById("undo");
}
