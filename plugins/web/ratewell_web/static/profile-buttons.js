// Saves a file's choices as a profile, loads them from one, or forgets them.

import { expectRefusal } from "./api.js";
import { asFields } from "./choices.js";
import { button, el, fill } from "./dom.js";
import { held, save } from "./files.js";
import { failure } from "./messages.js";
import { undoable } from "./undo.js";

const ABOUT =
  "This browser keeps your choices for the next file like it. A profile takes them to another computer, or to the command line.";

/** Make the buttons for a source. A profile also holds the choices for its `readings`, if any. */
export function profileButtons(visit, source, readings) {
  const trouble = el("div", { role: "alert" });
  const sources = [source, readings].filter(Boolean);
  const state = {
    get: () => sources.map((own) => own.get()),
    set: (all) => sources.forEach((own, at) => own.set(all[at])),
  };

  async function attempt(action) {
    fill(trouble);
    try {
      await action();
    } catch (error) {
      expectRefusal(error);
      fill(trouble, failure(error, { asWritten: true }));
    }
  }

  async function saveProfile() {
    await source.settle();
    let profile = source.found?.profile;
    if (!profile || readings?.file) {
      const fields = { ...asFields(source.choices), ...asFields(readings?.choices, "readings_") };
      ({ profile } = await visit.preview().upload("profile", fields));
    }
    save(`${visit.district.name}-${source.kind}.profile.toml`, profile);
  }

  async function loadProfile(input) {
    if (input.files.length === 0) return;
    const profile = await held(input.files[0]);
    input.value = "";
    const { options } = await visit.preview().upload("profile", { profile });
    const { readings: ofReadings = {}, ...choices } = options;
    undoable(`${profile.name} is loaded.`, state, () =>
      state.set([{ choices }, { choices: ofReadings }]),
    );
  }

  function forget() {
    undoable("Your choices for this file are forgotten.", state, () => state.set([{}, {}]));
  }

  const chooser = el("input", {
    type: "file",
    class: "unseen",
    onchange: () => attempt(() => loadProfile(chooser)),
  });
  return el(
    "div",
    { class: "profiles" },
    button("Save this profile", () => attempt(saveProfile), { class: "with-file" }),
    el("label", { class: "button" }, "Load a profile", chooser),
    button("Forget my choices", forget, { class: "quiet with-file" }),
    el("p", { class: "help" }, ABOUT),
    trouble,
  );
}
