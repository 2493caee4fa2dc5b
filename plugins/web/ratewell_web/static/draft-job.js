// Writes a rulebook from a rate sheet, or changes one of the user's own.

import { expectRefusal } from "./api.js";
import { goTo, keepDistrict, ownDistrict, redraw } from "./districts.js";
import { announce, button, el, fill } from "./dom.js";
import { Draft, NEW_DRAFT, stateOf } from "./draft.js";
import { remarksView, typicalView } from "./draft-bills.js";
import { draftForm } from "./draft-form.js";
import { realBill } from "./draft-real-bill.js";
import { draftText } from "./draft-text.js";
import { held, save, textOf } from "./files.js";
import { failure } from "./messages.js";
import { keep, kept } from "./store.js";
import { undoable } from "./undo.js";
import { count, money } from "./words.js";

export function newSheetJob(visit) {
  return draftJob(visit, new Draft(NEW_DRAFT));
}

export function sheetJob(visit) {
  return draftJob(visit, new Draft(visit.key));
}

export function isRulebook(visit) {
  return /\.toml$/i.test(visit.districtFile?.name ?? "");
}

/** Open a file as the new rate sheet, so that its mistakes can be corrected where they are. */
export function correctInPlace(name, text) {
  const state = {
    get: () => kept("draft", NEW_DRAFT),
    set(draft) {
      keep("draft", NEW_DRAFT, draft);
      redraw();
    },
  };
  const open = () => keep("draft", NEW_DRAFT, stateOf({ name, text }, true));
  if (state.get()) undoable(`${name} replaces the rate sheet that you had begun.`, state, open);
  else open();
}

/** Return a notice for the other jobs, if the district's rate sheet has changes that they lack. */
export function unsavedNotice(visit) {
  if (!kept("draft", visit.key)) return null;
  const link = el("a", { href: visit.address("rate-sheet") }, "Save or discard them");
  return el(
    "p",
    { class: "notice" },
    "Your changes to the rate sheet are not saved, so they are not used here. ",
    link,
    ".",
  );
}

function overlaidNotice(visit) {
  if (visit.rates.withStanding("adopted").length === 0) return null;
  const link = el("a", { href: visit.address("rates") }, "Rates");
  return el(
    "p",
    { class: "notice" },
    "The other jobs lay the prices that you adopted under ",
    link,
    " over these. The bills here do not.",
  );
}

function draftJob(visit, draft) {
  const isNew = draft.id === NEW_DRAFT;
  const form = draftForm(draft, openText);
  const text = draftText(draft);
  const real = realBill(draft);
  const editor = el("div");
  const trouble = el("div", { role: "alert" });
  const remarks = el("div", { class: "stacked remarks-list" });
  const typical = el("div", { class: "stacked" });
  const standing = el("p", { class: "help" });
  const switching = button("", () => (draft.state.asText ? openForm() : openText()));
  const discarding = button(isNew ? "Start again" : "Discard changes", discard);
  const saving = button(isNew ? "Save as my district" : "Save", saveDistrict, { class: "primary" });
  const bills = el(
    "section",
    { class: "card stacked", tabindex: "-1" },
    el("h3", {}, "A home\u2019s bill for a month"),
    remarks,
    typical,
  );
  const brief = button("", () => bills.focus(), { class: "link brief" });
  const picker = el("input", { type: "file", class: "unseen", onchange: openFile });
  const tools = el(
    "div",
    { class: "downloads" },
    switching,
    el("label", { class: "button" }, picker, "Open a file"),
    discarding,
  );
  const finishing = el(
    "div",
    { class: "card finishing" },
    el("div", { class: "downloads" }, saving, button("Download", download), brief),
    standing,
  );
  const node = el(
    "div",
    { class: "draft", onshown: () => draft.load() },
    el("div", { class: "stacked" }, tools, trouble, editor),
    el(
      "aside",
      { "aria-label": "Bills at these rates" },
      finishing,
      el("div", { class: "stacked" }, bills, real.node),
    ),
  );

  const view = () => (draft.state.asText ? text : form);
  const isDrawn = () => draft.state.asText || Boolean(draft.state.outline);

  function draw() {
    fill(switching, draft.state.asText ? "Back to the form" : "Edit as text");
    fill(editor, isDrawn() ? view().node : el("p", { class: "card" }, "Reading it\u2026"));
    if (isDrawn()) view().draw();
  }

  function showStanding() {
    discarding.disabled = !draft.isKept;
    if (isNew)
      fill(standing, "This browser keeps what you type. Once you save it, every job can use it.");
    else if (draft.isKept)
      fill(standing, "This browser keeps your changes. The other jobs use them once you save.");
    else
      fill(
        standing,
        "Saved in this browser, and every job uses it. ",
        el("a", { href: visit.address("bill") }, "Work out a bill"),
      );
  }

  function showAnswer() {
    const { answer, refusal } = draft;
    node.querySelector("aside").classList.remove("waiting");
    fill(
      trouble,
      refusal && failure(refusal, { asWritten: true }),
      !isNew && overlaidNotice(visit),
    );
    fill(remarks, answer && isDrawn() && remarksView(view().mark(answer)));
    fill(typical, answer?.mistakes.length === 0 && typicalView(answer));
    fill(brief, answer && inBrief(answer));
    showStanding();
    real.show(answer);
  }

  /** Return the answer once it has the whole text. Otherwise show her why it has not. */
  async function written() {
    const answer = await draft.answered();
    if (answer && answer.text !== null) return answer;
    if (answer) refuse("Correct this first: see the list beside the form.");
    else trouble.scrollIntoView({ block: "center" });
    return null;
  }

  function refuse(words) {
    announce(words);
    remarks.querySelector("button")?.click();
  }

  async function openText(path, line) {
    const answer = await written();
    if (!answer) return;
    draft.replace({ ...draft.state, asText: true });
    if (path) text.goTo(path, line);
  }

  async function openForm() {
    const answer = await written();
    if (!answer) return;
    const outline = draft.state.outline ?? answer.outline;
    if (outline) draft.replace({ ...draft.state, outline, asText: false });
    else refuse("The form cannot read the text until this is corrected.");
  }

  async function openFile() {
    const [chosen] = picker.files;
    if (!chosen) return;
    try {
      const opened = {
        name: chosen.name.replace(/(\.toml)?(\.txt)?$/i, ".toml"),
        text: await textOf(await held(chosen)),
      };
      const open = () => draft.replace(stateOf(opened));
      if (isNew && !draft.isKept) open();
      else draft.undoable(`${opened.name} replaces what was in the form.`, open);
    } catch (error) {
      expectRefusal(error);
      fill(trouble, failure(error));
    }
    picker.value = "";
  }

  function discard() {
    draft.undoable(isNew ? "The form is cleared." : "Your changes are discarded.", () =>
      draft.replace(draft.unchanged()),
    );
  }

  function fileName(answer) {
    return ownDistrict(draft.id)?.name ?? (draft.state.name || `${answer.name || "rulebook"}.toml`);
  }

  async function download() {
    const answer = await written();
    if (!answer) return;
    save(fileName(answer), answer.text);
    announce(`${fileName(answer)} is downloaded.`);
  }

  async function saveDistrict() {
    const answer = await written();
    if (!answer) return;
    if (answer.mistakes.length > 0) {
      refuse("It is not saved yet: something is missing or wrong.");
      fill(
        standing,
        el("span", { class: "error" }, "Not saved yet: something is missing or wrong."),
      );
      return;
    }
    const district = { name: fileName(answer), title: answer.title, text: answer.text };
    const key = keepDistrict(district, { key: isNew ? undefined : draft.id });
    keep("draft", draft.id, null);
    if (isNew) real.handOver(key);
    goTo(key, "rate-sheet");
    announce(`${answer.title} is saved.`);
  }

  draft.addEventListener("replaced", draw);
  draft.addEventListener("answered", showAnswer);
  draft.addEventListener("asked", () => {
    node.querySelector("aside").classList.add("waiting");
    showStanding();
  });
  return node;
}

/** Return the few words that stand for the bills on a narrow screen, where those are out of sight. */
function inBrief(answer) {
  const usual = answer.typical.find(({ level }) => level === "usual");
  if (answer.mistakes.length > 0) return `${count(answer.mistakes.length, "thing")} to do`;
  if (answer.warnings.length > 0) return count(answer.warnings.length, "warning");
  return usual && `Usual bill ${money(usual.bill.total, answer)}`;
}
