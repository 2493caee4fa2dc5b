// Beside the form: what is still wrong with it, or else the bills that it gives.

import { button, el } from "./dom.js";
import { count, grouped, money, sentence, unitInFull } from "./words.js";

/** Return the list of what is missing or wrong. Each item leads to its place. */
export function remarksView({ mistakes, warnings }) {
  const link = ({ name, goTo }) => button(name || "The file", goTo, { class: "link" });
  const item = (remark) => el("li", {}, link(remark), !remark.isBlank && el("p", {}, remark.words));
  const group = (style, heading, remarks) =>
    remarks.length > 0 &&
    el("div", { class: style }, el("strong", {}, heading), el("ul", {}, remarks.map(item)));
  const wrong = mistakes.filter((mistake) => !mistake.isBlank);
  return [
    group("failure", `${count(wrong.length, "thing")} to correct`, wrong),
    group(
      "to-fill",
      "Bills will show here once you fill in:",
      mistakes.filter((mistake) => mistake.isBlank),
    ),
    group("notice", "Is this right?", warnings),
  ];
}

/** Return the table of a home's bills, with a column for each level of use. */
export function typicalView(answer) {
  const { typical } = answer;
  if (typical.length === 0) {
    return el(
      "p",
      { class: "help" },
      "These rates give no bill for a typical home. Try a real bill below.",
    );
  }
  const number = (tag, ...contents) =>
    el(tag, { class: "number", scope: tag === "th" && "col" }, contents);
  const head = typical.map(({ level, use }) =>
    number("th", sentence(level), el("span", {}, grouped(use))),
  );
  function row(name) {
    const amounts = ({ bill }) =>
      bill.lines.filter((line) => line.description === name).map((line) => grouped(line.amount));
    return el(
      "tr",
      {},
      el("td", {}, name),
      typical.map((one) => number("td", amounts(one).join(" + "))),
    );
  }
  const totals = typical.map(({ bill }) => number("td", money(bill.total, answer)));
  return [
    el(
      "table",
      { class: "typical" },
      el(
        "thead",
        {},
        el(
          "tr",
          {},
          el("th", { scope: "col" }, "Use", el("span", {}, unitInFull(typical[0].unit))),
          head,
        ),
      ),
      el("tbody", {}, lineNames(typical).map(row)),
      el("tfoot", {}, el("tr", {}, el("td", {}, "Total"), totals)),
    ),
    el("p", { class: "help" }, `For ${typical[0].home.replaceAll("_", " ")}.`),
  ];
}

/** Return the name of every line on any of the bills, each after the one that it follows. */
function lineNames(typical) {
  const names = [];
  for (const { bill } of typical) {
    let position = 0;
    for (const { description } of bill.lines) {
      if (!names.includes(description)) names.splice(position, 0, description);
      position = names.indexOf(description) + 1;
    }
  }
  return names;
}
