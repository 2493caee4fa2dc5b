// Asks for the user's rulebook or OWRS file, and keeps it as a district.

import { expectRefusal } from "./api.js";
import { openDialog } from "./dialog.js";
import { describeFile, goTo, keepDistrict } from "./districts.js";
import { announce, button, el, fill } from "./dom.js";
import { correctInPlace } from "./draft-job.js";
import { fileField } from "./file-field.js";
import { textOf } from "./files.js";
import { failure } from "./messages.js";
import { count } from "./words.js";

const ABOUT =
  "Or open a rulebook: a rate sheet that is already written as one short text file. " +
  "Yours is kept in this browser, and nobody else sees it.";

export function askForOwnDistrict() {
  const outcome = el("div", { role: "alert", class: "stacked" });
  const help = "Its name ends in .toml, .owrs or .yaml";
  const chosen = fileField("Rulebook or OWRS file", { help, large: true, changed: load });
  const starting = button("Start from your rate sheet", openNewSheet, { class: "primary" });
  const parts = [el("p", {}, starting), el("p", {}, ABOUT), chosen.node, outcome];
  const dialog = openDialog("Use your own district", parts, "narrow");

  function openNewSheet() {
    dialog.close();
    goTo(document.getElementById("district").value, "new");
  }

  async function load(file) {
    fill(outcome, file && el("p", { class: "help" }, "Reading it\u2026"));
    if (!file) return;
    const isCurrent = () => file === chosen.file() && dialog.open;
    // Notepad saves town.toml as town.toml.txt.
    const name = file.name.replace(/(\.(toml|owrs|ya?ml))\.txt$/i, "$1");
    const text = await textOf(file);
    function correct() {
      correctInPlace(name, text);
      openNewSheet();
    }
    try {
      const { title } = await describeFile(name, text);
      if (!isCurrent()) return;
      dialog.close();
      goTo(keepDistrict({ name, title, text }), "bill");
      announce(`${title} is ready.`);
    } catch (error) {
      expectRefusal(error);
      if (!isCurrent()) return;
      const isOfFile = !["network", "too_large"].includes(error.kind);
      const correcting = /\.toml$/i.test(name) && el("p", {}, button("Correct it here", correct));
      fill(outcome, isOfFile ? [mistakes(error, name), correcting] : failure(error));
    }
  }
}

// These quote the file's own keys, which the user must find in it, so they are left as they are.
function mistakes({ message }, name) {
  const lines = message.split("\n").filter((line) => line.trim());
  const placed = lines.filter((line) => line.startsWith(`${name}: `)).length;
  return el(
    "div",
    { class: "failure" },
    el("strong", {}, `${placed > 1 ? count(placed, "thing") : "Something"} to correct in ${name}`),
    el(
      "ul",
      {},
      lines.map((line) => el("li", {}, line.replace(`${name}: `, ""))),
    ),
  );
}
