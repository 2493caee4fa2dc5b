// What must be asked about a file before it is run.
//
// A question has its `words`, and the `answers` to pick from. The job waits for each.

import { choicesOf, columnWords, eachChoice, layOver, readAs } from "./choices.js";
import { button, el } from "./dom.js";
import { list } from "./fields.js";
import { hasBlank, remedyButtons } from "./messages.js";
import { asSentence, prose, unitInFull } from "./words.js";

const PERIOD_COLUMNS = ["period_start", "period_end", "month", "fiscal_year"];
const MOST_VALUES = 3;
const FROM_READINGS = "use from readings";

export function questionsOf(source) {
  if (source.similar) return [aboutSimilarFile(source)];
  const { verdicts, readings } = source.found;
  let open = verdicts.filter(({ status }) => status === "open");
  if (readings && source.dismissed.includes(FROM_READINGS)) {
    open = open.filter((verdict) => !mayComeFromReadings(verdict));
  }
  const questions = [
    aboutLostSheet(source),
    aboutCarriedDates(source),
    ...open.map((verdict) => aboutVerdict(source, verdict)),
    aboutGuesses(source, guessesOf(source, open)),
  ];
  return questions.filter(Boolean);
}

/** An inspection tries rows without their readings, so it may ask for a use that those give. */
function mayComeFromReadings({ subject, suggested }) {
  return subject === "use" && !suggested;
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
  const isOfColumn = (remedy) => remedy.option === "column" && hasBlank(remedy);
  const columns = verdict.otherwise.filter(isOfColumn).map(({ value }) => value.split("=")[0]);
  const others = verdict.otherwise.filter((remedy) => !isOfColumn(remedy));
  const candidates = verdict.candidates.map((candidate) =>
    candidateView(source, verdict, candidate),
  );
  const offersReadings = source.found.readings && mayComeFromReadings(verdict);
  const question = verdict.question.replace(/^has /, "the file has ");
  return {
    words: asSentence(question),
    answers: [
      candidates.length > 0 && el("ul", { class: "candidates" }, candidates),
      buttons(
        offersReadings && button("The readings file has it", () => source.dismiss(FROM_READINGS)),
        [...new Set(columns)].map((name) => columnPicker(source, name)),
        remedyButtons(others, (remedy) => source.mend(remedy)),
      ),
    ],
  };
}

function candidateView(source, verdict, { label, values, evidence, options }) {
  const choose = () => source.change((choices) => layOver(choices, options));
  const isGuess = label === verdict.suggested?.label;
  const reasons = evidence.map(({ text }) => `${asSentence(text)}.`).join(" ");
  const about = el(
    "span",
    {},
    isGuess && el("span", { class: "tag lacking" }, "Ratewell\u2019s guess"),
    el("span", {}, firstValues(values)),
    el("span", { class: "help" }, reasons),
  );
  return el("li", {}, button(asSentence(unitInFull(label)), choose), about);
}

function firstValues(values) {
  return values.slice(0, MOST_VALUES).join(" \u00b7 ");
}

/** List the unread columns with their first values, since the table may hide some to its right. */
function columnPicker(source, name) {
  const unread = source.found.headers.filter(({ column }) => !column);
  if (unread.length === 0) return null;
  const words = `Pick the column for ${prose(name)}`;
  const offered = unread.map(({ header, cells }) => [header, `${header}: ${firstValues(cells)}`]);
  return list([["", `${words}\u2026`], ...offered], "", {
    "aria-label": words,
    "data-key": `pick ${name}`,
    onchange: ({ target }) => source.change((choices) => readAs(choices, target.value, name)),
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
