// A window over the page. Escape closes it, and focus goes back to where it was.

import { button, el } from "./dom.js";

export function openDialog(heading, contents, style = "") {
  const close = button("Close", () => node.close(), { autofocus: true });
  const node = el(
    "dialog",
    { class: style, "aria-label": heading, onclose: () => node.remove() },
    el("header", {}, el("h2", {}, heading), close),
    el("div", { class: "dialog-body" }, contents),
  );
  document.body.append(node);
  node.showModal();
  return node;
}
