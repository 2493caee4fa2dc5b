// One file of a job, with how to read it. It is inspected again after every choice.
//
// Only the user's own choices are ever sent. A guess is shown as a question, and waits for her.

import { Refusal, expectRefusal } from "./api.js";
import { choicesOf, eachChoice, fromField, layOver } from "./choices.js";
import { announce, el, fill } from "./dom.js";
import { fileField } from "./file-field.js";
import { reveal } from "./form.js";
import { inspectionView } from "./inspection.js";
import { failure, hasBlank } from "./messages.js";
import { Profiles, forHeaders, headersOf } from "./profiles.js";
import { questionsOf } from "./questions.js";
import { isAboutRates, refusalView } from "./rate-notices.js";
import { readingOptions } from "./reading-options.js";
import { count } from "./words.js";

export class Source {
  choices = choicesOf();
  /** The questions that she has answered without making a choice. */
  dismissed = [];
  /** The latest inspection, or null while the file cannot be read. */
  found = null;
  /** A kept profile for files like this one, but not quite, that she has yet to accept. */
  similar = null;
  /** The choices come from another file or a profile, so any dates among them are in doubt. */
  isCarriedOver = false;
  /** The sheet that the choices named, which this workbook does not have. */
  lostSheet = null;
  /** What the view needs to stay as it was: codes seen, values added, details opened. */
  memory = { codes: new Map(), added: new Set(), opened: false };
  /** The job's way to carry out a remedy that is not about reading this file. */
  mendOther = () => null;
  #profileId = null;
  #headings = [];
  #isLoadedAhead = false;
  #recalling = null;
  #running = null;
  #pending = null;

  /**
   * `inspect(file, choices, watch)` asks the server what it understands of the file.
   * With `folds`, what was understood is behind one line unless it needs her.
   * `changed()` is called when the file or the choices change.
   */
  constructor(
    visit,
    { kind, label, help, large = false, folds = false, inspect, changed = () => {} },
  ) {
    Object.assign(this, { visit, kind, folds, inspect, changed });
    this.profiles = new Profiles(visit, kind);
    this.field = fileField(label, { help, large, changed: () => this.#takeFile() });
    this.view = el("div", { class: "inspection" });
    this.node = el("div", { class: "source" }, this.field.node, this.view);
  }

  get file() {
    return this.field.file();
  }

  /** Take over a file from another job. */
  use(file) {
    this.field.set(file);
    this.#takeFile();
  }

  /** Alter the choices with `edit(choices)`, keep them, and ask again. */
  change(edit) {
    edit(this.choices);
    this.#keep();
    this.view.dispatchEvent(new Event("input", { bubbles: true }));
    this.refresh();
    this.changed();
  }

  dismiss(key) {
    this.change(() => this.dismissed.push(key));
  }

  get() {
    return structuredClone({ choices: this.choices, dismissed: this.dismissed });
  }

  /** Replace all the choices. Before there is a file, they wait for it. */
  set({ choices, dismissed = [] }) {
    this.choices = choicesOf(choices);
    this.dismissed = dismissed;
    this.similar = null;
    this.isCarriedOver = true;
    this.#isLoadedAhead = !this.file && eachChoice(choices).length > 0;
    this.memory.codes.clear();
    this.memory.added.clear();
    this.change(() => {});
  }

  /** Take up what another job has chosen for this file since. Say whether there was anything. */
  catchUp() {
    const record = this.file && this.profiles.get(this.#profileId);
    if (!record || JSON.stringify(record.choices) === JSON.stringify(this.choices)) return false;
    this.choices = choicesOf(record.choices);
    this.dismissed = record.dismissed;
    return true;
  }

  /** Wait until no inspection is under way. */
  async settle() {
    let waited;
    while (waited !== this.#pending) {
      waited = this.#pending;
      await waited;
    }
  }

  /** Refuse to go on while a question waits for her. */
  async requireAnswers() {
    await this.settle();
    const place = this.view.querySelector(".question");
    if (!place) return;
    const message = `Answer the question about ${this.file.name} first. It is above.`;
    throw new Refusal({ error: "unanswered", message, place });
  }

  /** Return the choices as sentences, for a result to list. */
  inWords() {
    const sentences = eachChoice(this.choices).map(({ words }) => `${words}.`);
    return this.file && [`${this.file.name}.`, ...sentences].join(" ");
  }

  /** Return a function that carries out a remedy, or null. */
  mend(remedy) {
    const options = this.file && fromField(remedy.option, remedy.value);
    if (!options) return this.mendOther(remedy);
    if (!hasBlank(remedy) && (remedy.value || remedy.option === "read_to_read")) {
      return () => {
        this.change((choices) => layOver(choices, options));
        this.field.node.scrollIntoView();
      };
    }
    return () => this.#showControlFor(remedy);
  }

  #showControlFor({ option, value }) {
    const name = value.split(/[=:]/)[0];
    let key = { column: "header", ignore: "header", map: "code" }[option] ?? option;
    if (option === "set" && name === "usage_unit") {
      key = "unit";
    } else if (option === "set") {
      key = `value ${name}`;
      this.memory.added.add(name);
      if (this.found) this.#draw();
    }
    const controls = [...this.view.querySelectorAll("[data-key]")];
    reveal(controls.find((control) => control.dataset.key.startsWith(key)) ?? this.field.control);
  }

  #takeFile() {
    this.memory.codes.clear();
    this.memory.added.clear();
    this.found = null;
    this.similar = null;
    this.lostSheet = null;
    this.#headings = [];
    this.#profileId = null;
    this.isCarriedOver = true;
    fill(this.view);
    if (this.#isLoadedAhead) {
      this.#isLoadedAhead = !this.file;
    } else {
      this.choices = choicesOf();
      this.dismissed = [];
      this.#recalling = this.file && this.#recall(this.file);
    }
    this.refresh();
    this.changed();
  }

  /** Find the choices that were made for a file with these headers. */
  async #recall(file) {
    const [latest] = this.profiles.all();
    if (!latest) return;
    const headers = await this.#headersOf(file, latest[1].choices);
    if (file !== this.file || !headers) return;
    this.#headings = [headers];
    const closest = this.profiles.closest(headers);
    if (closest?.isSame) {
      this.#profileId = closest.id;
      this.#headings = closest.record.headings;
      this.choices = choicesOf(closest.record.choices);
      this.dismissed = closest.record.dismissed;
      this.changed();
    } else if (closest) {
      this.similar = { ...closest.record, choices: forHeaders(closest.record.choices, headers) };
    }
  }

  /** Return a file's headers, or null. One that cannot be read as it is may need an encoding. */
  async #headersOf(file, { encoding }) {
    for (const choices of encoding ? [{}, { encoding }] : [{}]) {
      try {
        return headersOf(await this.inspect(file, choices));
      } catch (error) {
        expectRefusal(error);
      }
    }
    return null;
  }

  /** Inspect the file again. */
  refresh() {
    this.#running?.abort();
    this.#running = new AbortController();
    if (!this.file) {
      this.view.removeAttribute("aria-busy");
      return;
    }
    this.view.setAttribute("aria-busy", "true");
    if (!this.view.hasChildNodes()) {
      fill(this.view, el("p", { class: "help" }, `Reading ${this.file.name}\u2026`));
    }
    this.#pending = this.#ask(this.#running.signal);
  }

  async #ask(signal) {
    await this.#recalling;
    try {
      const found = await this.#inspectAnySheet(signal);
      if (signal.aborted) return;
      this.found = found;
      this.#keep();
      const waits = this.#draw();
      announce(
        `${count(found.rows, "row")}. ${waits ? "There is a question." : "The file is ready."}`,
      );
    } catch (error) {
      expectRefusal(error);
      if (signal.aborted) return;
      this.found = null;
      announce(`Not read: ${error.message}`);
      let trouble = failure(error, { mend: (remedy) => this.mend(remedy) });
      if (isAboutRates(error)) trouble = refusalView(this.visit, error, () => this.refresh()).node;
      redraw(this.view, trouble, readingOptions(this));
    }
  }

  /** Inspect the file. Next month's sheet often has another name, and the other choices hold. */
  async #inspectAnySheet(signal) {
    const { file, choices } = this;
    try {
      return await this.inspect(file, choices, { signal });
    } catch (error) {
      if (!choices.sheet || error.kind !== "file") throw error;
      const { sheet, ...others } = choices;
      const found = await this.inspect(file, others, { signal }).catch(() => null);
      if (!found || found.sheets.includes(sheet) || signal.aborted) throw error;
      this.lostSheet = sheet;
      delete choices.sheet;
      return found;
    }
  }

  /** Draw the inspection. Say whether a question waits. */
  #draw() {
    const questions = questionsOf(this);
    const { heading, parts, needsHer } = inspectionView(this, questions);
    if (this.folds) {
      const open = needsHer || Boolean(this.view.querySelector("details.folded")?.open);
      const summary = el("summary", {}, heading);
      redraw(
        this.view,
        el("details", { class: "folded", open }, summary, parts, readingOptions(this)),
      );
    } else {
      redraw(this.view, heading, parts, readingOptions(this));
    }
    return questions.length > 0;
  }

  #keep() {
    if (!this.file || !this.found || this.similar) return;
    const headers = headersOf(this.found);
    if (!this.#headings.some((known) => String(known) === String(headers)))
      this.#headings.push(headers);
    const closest = this.profiles.closest(headers);
    this.#profileId ??= closest?.isSame ? closest.id : this.profiles.newId();
    this.profiles.put(this.#profileId, {
      ...this.get(),
      fileName: this.file.name,
      headings: this.#headings,
    });
  }
}

/** Fill a view with new controls. The one in use hands on its focus, and what is typed in it. */
function redraw(view, ...parts) {
  const active = view.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = view.querySelector(".scroller")?.scrollLeft ?? 0;
  view.removeAttribute("aria-busy");
  fill(view, parts);
  view.querySelector(".scroller")?.scrollTo(scrolled, 0);
  if (!active) return;
  const controls = [...view.querySelectorAll("[data-key]")];
  const heir = controls.find((control) => control.dataset.key === active.dataset.key);
  if (heir && ["text", "date"].includes(active.type)) heir.value = active.value;
  (heir ?? view.querySelector(".question, h3"))?.focus({ preventScroll: true });
}
