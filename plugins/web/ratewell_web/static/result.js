// A result pane. What it shows always answers the latest request, or says that it does not.

import { announce, button, el, fill } from "./dom.js";
import { count } from "./words.js";

export function resultPane(placeholder) {
  const node = el("section", { class: "result", "aria-label": "Result", tabindex: "-1" });
  let running = null;
  let isEdited = false;

  function clear() {
    running?.abort();
    node.removeAttribute("aria-busy");
    fill(node, placeholder && el("p", { class: "empty" }, placeholder));
  }

  /** Start a request, and give up any other. With `doing`, show progress and a way to cancel. */
  function begin(doing, cancelled) {
    running?.abort();
    running = new AbortController();
    isEdited = false;
    announce(`${doing ?? "Working"}\u2026`);
    if (!doing) {
      node.setAttribute("aria-busy", "true");
      return { signal: running.signal };
    }
    const done = el("p", { class: "help" }, "Waiting its turn\u2026");
    const cancel = button("Cancel", () => {
      clear();
      announce("Cancelled.");
      cancelled();
    });
    const bar = el("progress", { "aria-label": doing });
    const progress = el("div", {}, el("strong", {}, `${doing}\u2026`), bar, done);
    fill(node, el("div", { class: "card progress" }, progress, cancel));
    cancel.focus();
    const onProgress = (rows) =>
      fill(done, rows ? `${count(rows, "row")} done` : "Reading the file");
    return { signal: running.signal, onProgress };
  }

  function show({ node: view, spoken }) {
    const hadFocus = node.contains(document.activeElement);
    node.removeAttribute("aria-busy");
    fill(node, view);
    if (isEdited) markOutdated();
    announce(spoken);
    if (hadFocus) node.focus({ preventScroll: true });
    const { top } = node.getBoundingClientRect();
    if (top < 0 || top > innerHeight / 2) node.scrollIntoView();
  }

  /** Note that the form or the rates have changed. A refusal no longer stands. */
  function outdate() {
    isEdited = true;
    if (node.querySelector(".lacking-rates") && !node.ariaBusy) clear();
    markOutdated();
  }

  function markOutdated() {
    if (node.querySelector(".outdated")) return;
    const text = "Something has changed since this was worked out.";
    node.querySelector(".sheet")?.prepend(el("p", { class: "outdated" }, text));
  }

  clear();
  return { node, begin, show, clear, outdate };
}
