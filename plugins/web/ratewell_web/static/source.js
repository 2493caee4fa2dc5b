// A job's file and its readings, with how to read them. They are inspected after every choice.

import { Refusal } from "./api.js";
import { asFields, choicesOf, forBilling } from "./choices.js";
import { announce, button, el, fill } from "./dom.js";
import { fileField } from "./file-field.js";
import { held, save } from "./files.js";
import { inspectionView, needsChoices } from "./inspection.js";
import { failure, refusalView } from "./rate-notices.js";
import { readingOptions } from "./reading-options.js";
import { CONTROLS, count } from "./words.js";

const KEPT = "This file has the same headers as the last, so your choices are kept. Check any dates among them.";

/** `asked` has the further fields for `inspect`. `about` is shown until there is a file. */
export function source(visit, { label, help, about, asked, takesReadings }) {
  const own = fileWith(label, { help, large: true }, (all) => all);
  const readings = fileWith(CONTROLS.readings, { help: "The accounts\u2019 earlier water use, on which their bills depend" }, (all) => all.readings);
  const profileTrouble = el("div", { role: "alert" });
  let [choices, guessed] = [choicesOf(), choicesOf()];
  let running, pending, profile;

  /** `part(choices)` picks those that are about this file. */
  function fileWith(words, options, part) {
    const memory = { codes: new Map(), added: new Set(), opened: false };
    const field = fileField(words, { ...options, changed: () => (memory.codes.clear(), inspect({ guess: true }, made)) });
    const view = el("div", { class: "inspection" });
    const change = (edit) => (edit(part(choices)), edited(), inspect());
    const show = (found, trouble) => {
      const state = Object.assign(memory, { choices: part(choices), guessed: part(guessed), canSum: !visit.district.groups_rows, unitNeeded: null });
      redraw(view, found ? inspectionView(found, state, change) : trouble, (found || trouble) && readingOptions(found, state, change));
    };
    const made = { field, view, show, memory, headers: null, node: el("div", { class: "source" }, field.node, view) };
    return made;
  }

  const edited = () => own.view.dispatchEvent(new Event("input", { bubbles: true }));
  const files = () => ({ accounts: own.field.file(), readings: readings.field.file() });

  /** `replaced` is the place of a file that has just been chosen. */
  function inspect(further = {}, replaced = null) {
    running?.abort();
    running = new AbortController();
    fill(profileTrouble);
    profiles.hidden = !own.field.file();
    about.hidden = !profiles.hidden;
    if (profiles.hidden) own.show(), readings.show();
    else pending = ask(running.signal, further, replaced);
  }

  async function ask(signal, further, replaced) {
    for (const { view, field } of [own, readings].filter((each) => each.field.file())) {
      view.setAttribute("aria-busy", "true");
      if (!view.hasChildNodes()) fill(view, el("p", { class: "help" }, `Reading ${field.file().name}\u2026`));
    }
    try {
      const fields = { ...files(), ...asked, ...(!further.profile && asFields(choices)), ...further };
      const found = await visit.uploader()("inspect", fields, { signal });
      if (signal.aborted) return;
      // Choices suit the next export of the same kind. In another file a kept unit would misbill.
      const headersOf = (each) => (each ? JSON.stringify(each.headers.map(({ header }) => header)) : null);
      const now = headersOf(replaced === readings ? found.readings : found);
      if (replaced?.headers && now && replaced.headers !== now) return forget(replaced);
      const kept = replaced === own && own.headers && Object.keys(found.options).length > 0;
      [own.headers, readings.headers] = [headersOf(found), headersOf(found.readings) ?? readings.headers];
      if (further.guess || further.profile) choices = choicesOf(found.options);
      if (further.profile || (further.guess && Object.keys(found.guessed).length)) guessed = choicesOf(found.guessed);
      profile = found.profile;
      own.show(found);
      if (kept) own.view.querySelector(".scroller").before(el("p", { class: "notice" }, KEPT));
      readings.show(found.readings);
      announce(`${count(found.rows, "row")}. ${[found, found.readings].some(needsChoices) ? "Some choices are needed." : "The file is ready."}`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (signal.aborted) return;
      if (replaced?.headers) return forget(replaced);
      announce(`Not read: ${error.message}`);
      if (further.profile) return inspect(), fill(profileTrouble, failure(error.message));
      profile = null;
      const isRates = ["rates", "missing_rates"].includes(error.kind);
      own.show(null, isRates ? refusalView(visit, error, () => inspect()).node : failure(error.message));
      readings.show();
    }
  }

  /** Wait until no inspection is under way, so that any guesses are in. */
  async function settle() {
    for (let waited; waited !== pending; ) await (waited = pending);
  }

  async function saveProfile() {
    await settle();
    if (profile) save(`${visit.district.name}-${asked.kind}.profile.toml`, profile, "text/plain");
    else fill(profileTrouble, failure("There is nothing to save until the file can be read."));
  }

  async function loadProfile({ target }) {
    if (!target.files.length) return;
    const file = await held(target.files[0]);
    target.value = "";
    inspect({ profile: file });
  }

  /** Forget what was chosen for a file. The accounts take their readings' choices with them. */
  function forget(place) {
    choices = choicesOf(place === readings ? { ...choices, readings: {} } : {});
    for (const each of [place, readings]) each.memory.codes.clear(), each.memory.added.clear(), (each.headers = null);
    edited();
    inspect({ guess: true });
  }

  const profiles = el(
    "div",
    { class: "profiles", hidden: true },
    button(CONTROLS["save-profile"], saveProfile),
    el("label", { class: "button" }, CONTROLS.profile, el("input", { type: "file", class: "unseen", onchange: loadProfile })),
    button("Forget my choices", () => forget(own), { class: "quiet" }),
    el("p", { class: "help" }, "A profile keeps these choices for next month. The command line reads the same file."),
    profileTrouble,
  );

  return {
    nodes: [own.node, about, takesReadings && readings.node, profiles],
    field: own.field,
    inspect,
    /** The list of units, while the file's unit is in doubt: a wrong one multiplies every bill. */
    unitNeeded: () => own.memory.unitNeeded ?? readings.memory.unitNeeded,
    given: async () => (await settle(), { ...files(), choices: structuredClone(choices) }),
    /** Take over what another job was `given`. */
    use(given) {
      own.field.set(given.accounts);
      readings.field.set(given.readings);
      choices = asked.billed ? choicesOf(given.choices) : forBilling(given.choices);
      inspect({ guess: asked.billed });
    },
  };
}

/** Controls are made afresh, so the one in use hands on its focus and what is typed in it. */
function redraw(view, ...parts) {
  const active = view.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = view.querySelector(".scroller")?.scrollLeft ?? 0;
  view.removeAttribute("aria-busy");
  fill(view, parts);
  view.querySelector(".scroller")?.scrollTo(scrolled, 0);
  const heir = active && [...view.querySelectorAll("[data-key]")].find((each) => each.dataset.key === active.dataset.key);
  if (heir && ["text", "date"].includes(active.type)) heir.value = active.value;
  heir?.focus({ preventScroll: true });
}
