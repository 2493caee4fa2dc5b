// The result pane. What it shows always answers the latest request, or says that it does not.

import { announce, el, fill } from "./dom.js";

const pane = document.getElementById("result");
let latest = 0;
let edited = false;

/** Start a request. The function returned says whether it is still the latest. */
export function begin() {
  const mine = ++latest;
  edited = false;
  pane.setAttribute("aria-busy", "true");
  announce("Working\u2026");
  return () => mine === latest;
}

export function show({ node, spoken }) {
  pane.removeAttribute("aria-busy");
  fill(pane, node);
  if (edited) outdate();
  announce(spoken);
  const { top } = pane.getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) pane.scrollIntoView();
}

export function clear() {
  latest++;
  pane.removeAttribute("aria-busy");
  announce("");
  fill(pane, el("p", { class: "empty" }, "The result will appear here."));
}

export function outdate() {
  edited = true;
  if (pane.querySelector(".outdated")) return;
  const text = "The form has changed since this was worked out.";
  pane.querySelector(".sheet")?.prepend(el("p", { class: "outdated" }, text));
}
