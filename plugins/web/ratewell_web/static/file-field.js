// A place to choose or drop a file.

import { expectRefusal } from "./api.js";
import { button, el, fill } from "./dom.js";
import { labelled } from "./fields.js";
import { held } from "./files.js";

/** Make the field. `changed(file)` gets the file, or null once it is removed. */
export function fileField(label, { help, large = false, changed = () => {} } = {}) {
  let file = null;
  const control = el("input", { type: "file" });
  const words = el("span", { class: "drop-words" });
  const removal = button("Remove", remove, { class: "quiet", "aria-label": `Remove: ${label}` });
  const zone = el("div", { class: large ? "drop large" : "drop" }, control, words, removal);
  const made = labelled(control, label, { help, beside: zone });

  /** Show a file as chosen, and tell nobody. */
  function set(chosen) {
    file = chosen;
    control.value = ""; // so that the same file, corrected, can be chosen again
    removal.hidden = !file;
    zone.classList.toggle("filled", Boolean(file));
    fill(
      words,
      file ? el("strong", {}, file.name) : [el("u", {}, "Choose a file"), " or drop it here"],
    );
    made.pass();
  }

  function remove() {
    take(null);
    control.focus();
  }

  async function take(chosen) {
    try {
      set(chosen && (await held(chosen)));
    } catch (error) {
      expectRefusal(error);
      set(null);
      made.fail(error.message);
    }
    zone.dispatchEvent(new Event("input", { bubbles: true }));
    changed(file);
  }

  control.addEventListener("change", () => control.files.length && take(control.files[0]));
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", ({ dataTransfer: { files } }) => {
    zone.classList.remove("over");
    if (files.length === 1) take(files[0]);
    else made.fail("drop one file at a time.");
  });
  set(null);
  return { ...made, set, file: () => file, inWords: () => file?.name };
}
