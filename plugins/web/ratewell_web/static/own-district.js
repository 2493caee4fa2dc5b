// Loads a user's rulebook or OWRS file as a district, for this tab alone.

import { openDialog } from "./dialog.js";
import { announce, el, fill } from "./dom.js";
import { fileField } from "./file-field.js";
import { count } from "./words.js";

/** `visitFor(file)` makes the district's visit, and `loaded(visit)` gets it if it has no mistake. */
export function askForOwnDistrict(visitFor, loaded) {
  const outcome = el("div", { role: "alert" });
  const chosen = fileField("Rulebook or OWRS file", { help: "Its name ends in .toml, .owrs or .yaml", large: true, changed });
  const about = "A rulebook is a utility\u2019s rate sheet, written as one short text file. Yours is used in this tab only, and nobody else sees it.";
  const dialog = openDialog("Use your own district", [el("p", {}, about), chosen.node, outcome], "narrow");

  async function changed(file) {
    fill(outcome, file && el("p", { class: "help" }, "Reading it\u2026"));
    if (!file) return;
    const visit = visitFor(file);
    await visit.refresh();
    if (file !== chosen.file() || !dialog.open) return;
    if (visit.refusal) return fill(outcome, mistakes(visit.refusal, file));
    dialog.close();
    await loaded(visit);
    announce(`${visit.district.title} is ready.`);
  }
}

// These quote the file's own keys, which the user must find in it, so they are left as they are.
function mistakes({ message }, file) {
  const lines = message.split("\n").filter((line) => line.trim());
  const own = lines.filter((line) => line.startsWith(`${file.name}: `)).length;
  return el(
    "div",
    { class: "failure" },
    el("strong", {}, `${own > 1 ? count(own, "thing") : "Something"} to correct in ${file.name}`),
    el("ul", {}, lines.map((line) => el("li", {}, line.replace(`${file.name}: `, "")))),
  );
}
