// What must be asked about a file before it is run.
//
// A question has its `words`, and the `answers` to pick from. The job waits for each.

import { choicesOf, columnWords, eachChoice, layOver, readAs } from "./choices.js";
import { button, el } from "./dom.js";
import { list } from "./fields.js";
import { remedyButtons } from "./messages.js";
import { asSentence, prose } from "./words.js";

const PERIOD_COLUMNS = ["period_start", "period_end", "month", "fiscal_year"];
const MOST_VALUES = 3;

export function questionsOf(source) {
  if (source.similar) return [aboutSimilarFile(source)];
  const open = (source.found.verdicts ?? []).filter(({ status }) => status === "open");
  const guesses = guessesOf(source, open);
  const questions = [
    aboutLostSheet(source),
    aboutCarriedDates(source),
    ...open.map((verdict) => aboutVerdict(source, verdict)),
    ...(open.length > 0 ? [] : aboutMissingColumns(source, guesses)),
    aboutGuesses(source, guesses),
  ];
  return questions.filter(Boolean);
}

export function questionView({ words, answers }) {
  return el(
    "div",
    { class: "question", role: "group", "aria-label": words, tabindex: "-1" },
    el("p", {}, words),
    answers,
  );
}

function buttons(...all) {
  return el("div", { class: "downloads" }, all);
}

function aboutSimilarFile(source) {
  const { fileName, choices, dismissed } = source.similar;
  const made = eachChoice(choices).map(({ words }) => `${words}.`);
  return {
    words: `The headers are not quite those of ${fileName}. Do the choices that you made for it still hold?`,
    answers: [
      el("p", { class: "help" }, made.join(" ")),
      buttons(
        button("Use those choices", () => source.set({ choices, dismissed })),
        button("Start afresh", () => source.set({ choices: {} })),
      ),
    ],
  };
}

function aboutLostSheet(source) {
  const { sheets } = source.found;
  if (!source.lostSheet || source.choices.sheet || sheets.length < 2) return null;
  const pick = (sheet) =>
    button(sheet, () => source.change((choices) => layOver(choices, { sheet })));
  return {
    words: `This workbook has no sheet \u201c${source.lostSheet}\u201d. Which one is to be read?`,
    answers: buttons(sheets.map(pick)),
  };
}

function aboutCarriedDates(source) {
  const dates = Object.entries(source.choices.defaults).filter(([name]) =>
    PERIOD_COLUMNS.includes(name),
  );
  if (!source.isCarriedOver || dates.length === 0) return null;
  function answer(edit) {
    source.isCarriedOver = false;
    source.change(edit);
  }
  function drop(choices) {
    for (const [name] of dates) delete choices.defaults[name];
  }
  const said = dates
    .map(([name, value]) => `${columnWords(name).toLowerCase()} ${value}`)
    .join(" and ");
  return {
    words: `Your earlier choices give every row the ${said}. Is that right for this file?`,
    answers: buttons(
      button("Yes, use those dates", () => answer(() => {})),
      button("No, I will give others", () => answer(drop)),
    ),
  };
}

function aboutVerdict(source, verdict) {
  function answer(candidate) {
    source.change((choices) => layOver(choices, candidate.options));
  }
  function candidateView(candidate) {
    const isGuess = candidate.label === verdict.suggested?.label;
    const values = candidate.values.slice(0, MOST_VALUES).join(" \u00b7 ");
    const evidence = candidate.evidence.map(({ text }) => `${asSentence(text)}.`).join(" ");
    return el(
      "li",
      {},
      button(asSentence(candidate.label), () => answer(candidate)),
      el(
        "span",
        {},
        isGuess && el("span", { class: "tag lacking" }, "Ratewell\u2019s guess"),
        values && el("span", { class: "values" }, values),
        el("span", { class: "help" }, evidence),
      ),
    );
  }
  return {
    words: asSentence(verdict.question),
    answers: [
      el("ul", { class: "candidates" }, verdict.candidates.map(candidateView)),
      remedyButtons(verdict.otherwise, (remedy) => source.mend(remedy)),
    ],
  };
}

/** Ask for each column that is needed, and for which Ratewell has no guess. */
function aboutMissingColumns(source, guesses) {
  const { found } = source;
  const guessed = guesses.flatMap(({ options }) => Object.keys(options.columns ?? {}));
  const unread = found.headers.filter(({ column }) => !column);
  const offered = unread.map(({ header, cells }) => [
    header,
    `${header}: ${cells.slice(0, MOST_VALUES).join(" \u00b7 ")}`,
  ]);
  const missing = found.missing.filter((name) => !guessed.includes(name) && name !== "usage_unit");
  return missing.map((name) => {
    const words = `Which column holds ${prose(name)}?`;
    const picker = list([["", "Choose\u2026"], ...offered], "", {
      "aria-label": words,
      onchange: ({ target }) => source.change((choices) => readAs(choices, target.value, name)),
    });
    const help = el("p", { class: "help" }, "If none does, give one value for every row, below.");
    return { words, answers: [picker, help] };
  });
}

/** Return the guesses that no open question covers, and that she has not turned down. */
function guessesOf({ found, dismissed }, open) {
  const asked = open.flatMap(({ suggested }) =>
    eachChoice(suggested?.options).map(({ words }) => words),
  );
  return eachChoice(found.guesses).filter(
    (guess) => !asked.includes(guess.words) && !dismissed.includes(keyOf(guess)),
  );
}

function keyOf({ options }) {
  if (options.sum_by) return "sum_by";
  return options.read_to_read ? "read_to_read" : JSON.stringify(options);
}

function aboutGuesses(source, guesses) {
  if (guesses.length === 0) return null;
  function accept(some) {
    const all = choicesOf();
    for (const { options } of some) layOver(all, options);
    source.change((choices) => layOver(choices, all));
  }
  const row = (guess) =>
    el(
      "li",
      {},
      el("span", {}, guess.words),
      button("Yes", () => accept([guess]), { "aria-label": `Yes: ${guess.words}` }),
      button("No", () => source.dismiss(keyOf(guess)), { "aria-label": `No: ${guess.words}` }),
    );
  return {
    words:
      guesses.length > 1 ? "These are guesses. Are they right?" : "This is a guess. Is it right?",
    answers: [
      el("ul", { class: "saved" }, guesses.map(row)),
      guesses.length > 1 && buttons(button("Yes to all", () => accept(guesses))),
    ],
  };
}
