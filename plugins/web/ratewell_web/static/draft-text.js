// The rulebook as text, with each mistake marked on its line.

import { el, fill } from "./dom.js";

/** Return the editor's `node`, `draw()`, `mark(answer)` and `goTo(path, line)`. */
export function draftText(draft) {
  // The box is clear, and lies over a copy of its lines, which gives it its height and its marks.
  const lines = el("div", { class: "lines", "aria-hidden": "true" });
  const box = el("textarea", {
    "aria-label": "The rulebook\u2019s text",
    spellcheck: "false",
    autocapitalize: "off",
    oninput: typed,
  });
  const here = el("p", { class: "failure here", role: "status" });
  const node = el(
    "section",
    { class: "card" },
    el("div", { class: "draft-text" }, lines, box),
    here,
  );
  let causes = new Map();

  function typed() {
    const { state } = draft;
    const count = lines.childElementCount;
    // A text box has only one kind of line ending.
    state.base = state.base.includes("\r\n") ? box.value.replaceAll("\n", "\r\n") : box.value;
    state.text = state.base;
    state.outline = null;
    if (box.value.split("\n").length !== count) causes = new Map();
    drawLines();
    draft.changed();
  }

  function drawLines() {
    const line = (text, at) => el("div", { class: causes.has(at + 1) && "wrong" }, text || " ");
    fill(lines, box.value.split("\n").map(line));
    sayWhatIsHere();
  }

  function sayWhatIsHere() {
    const line = box.value.slice(0, box.selectionStart).split("\n").length;
    fill(here, causes.get(line));
  }

  function draw() {
    box.value = draft.state.text;
    causes = new Map();
    drawLines();
  }

  function goTo(path, line) {
    const all = box.value.split("\n");
    const at = Math.min(line ? line - 1 : lineOf(path, all), all.length - 1);
    const start = all.slice(0, at).reduce((sum, text) => sum + text.length + 1, 0);
    box.focus({ preventScroll: true });
    box.setSelectionRange(start, start);
    lines.children[at].scrollIntoView({ block: "center" });
    sayWhatIsHere();
  }

  // These quote the file's own keys, so they are left as they are.
  function mark({ mistakes, warnings }) {
    function placed(remark) {
      const { cause, example, line, place, key } = remark;
      const words = example ? `${cause}. Example: ${example}` : cause;
      return { ...remark, name: line ? `Line ${line}` : place, words, goTo: () => goTo(key, line) };
    }
    const marked = { mistakes: mistakes.map(placed), warnings: warnings.map(placed) };
    causes = new Map();
    for (const { line, words } of marked.mistakes) {
      causes.set(line, [causes.get(line), words].filter(Boolean).join("\n"));
    }
    drawLines();
    return marked;
  }

  for (const type of ["keyup", "click"]) box.addEventListener(type, sayWhatIsHere);
  return { node, draw, mark, goTo };
}

/** Return the index of the line on which a part of the file seems to start. It only moves the caret. */
function lineOf([part, number], lines) {
  const starts = [...lines.keys()].filter(
    (at) => lines[at].match(/^\s*\[*\s*([\w-]+)\s*(\]|=|\.)/)?.[1] === part,
  );
  const entries = starts.filter((at) => lines[at].includes("[["));
  return entries[number] ?? starts[0] ?? 0;
}
