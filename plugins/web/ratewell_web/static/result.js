// A result pane. What it shows always answers the latest request, or says that it does not.

import { announce, button, el, fill } from "./dom.js";
import { count } from "./words.js";

export function resultPane(placeholder) {
  const node = el("section", { class: "result", "aria-label": "Result", tabindex: "-1" });
  let running = null;
  let edited = false;

  function reveal() {
    const { top } = node.getBoundingClientRect();
    if (top < 0 || top > innerHeight / 2) node.scrollIntoView();
  }

  function clear() {
    running?.abort();
    node.removeAttribute("aria-busy");
    fill(node, placeholder && el("p", { class: "empty" }, placeholder));
  }

  /** Start a request, and give up any other. With `doing`, it shows progress and can be cancelled. */
  function begin(doing, cancelled) {
    running?.abort();
    const { signal } = (running = new AbortController());
    const done = el("p", { class: "help" }, "Waiting its turn\u2026");
    edited = false;
    announce(`${doing ?? "Working"}\u2026`);
    if (doing) {
      const cancel = button("Cancel", () => (clear(), announce("Cancelled."), cancelled()));
      const bar = el("progress", { "aria-label": doing });
      fill(node, el("div", { class: "card progress" }, el("div", {}, el("strong", {}, `${doing}\u2026`), bar, done), cancel));
      cancel.focus();
    } else node.setAttribute("aria-busy", "true");
    return { signal, onProgress: (rows) => fill(done, rows ? `${count(rows, "row")} done` : "Reading the file") };
  }

  function show({ node: view, spoken }) {
    const hadFocus = node.contains(document.activeElement);
    node.removeAttribute("aria-busy");
    fill(node, view);
    if (edited) outdate();
    announce(spoken);
    if (hadFocus) node.focus({ preventScroll: true });
    reveal();
  }

  function outdate() {
    edited = true;
    if (node.querySelector(".outdated")) return;
    const text = "Something has changed since this was worked out.";
    node.querySelector(".sheet")?.prepend(el("p", { class: "outdated" }, text));
  }

  clear();
  return { node, begin, show, clear, outdate };
}
