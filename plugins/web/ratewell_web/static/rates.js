// Which rates a district is using, and the user's means to change them.

import { Refusal } from "./api.js";
import { button, el, fill } from "./dom.js";
import { fileField, labelled } from "./fields.js";
import { save, textOf } from "./files.js";
import { count } from "./words.js";

const MOST_NAMED = 12;

/** `changed()` is called whenever the choice does. */
export function ratesPanel(examplesAtFirst, changed) {
  let own = [];
  let district;
  const examples = el("input", { type: "checkbox", checked: examplesAtFirst, onchange: changed });
  const chosen = fileField("Your own rates file", { help: "It is used in this tab, and not stored" });
  const text = labelled(el("textarea", { rows: 4, spellcheck: "false" }), "Or paste its contents");
  const state = el("span");
  const remarks = el("div");
  const template = button("Download a file to fill in", () => save(district.rates_template_name, district.rates_template, "text/plain"), { class: "link" });
  const node = el(
    "details",
    { class: "card rates" },
    el("summary", {}, el("strong", {}, "Rates"), state),
    remarks,
    el("label", { class: "check" }, examples, "Fill missing figures with illustrative (made-up) ones"),
    chosen.node,
    text.node,
    template,
  );

  function use(files) {
    own = files;
    for (const each of node.querySelectorAll(".error")) fill(each);
    for (const { control } of [chosen, text]) control.removeAttribute("aria-invalid");
    changed();
  }

  chosen.control.addEventListener("input", async () => {
    const file = chosen.file();
    text.node.hidden = Boolean(file);
    text.control.value = "";
    try {
      use(file ? [{ name: file.name, text: await textOf(file) }] : []);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      chosen.clear();
      chosen.fail(error.message);
    }
  });
  text.control.addEventListener("change", ({ target: { value } }) =>
    use(value.trim() ? [{ name: "pasted rates", text: value }] : []),
  );

  const badge = (words, style = "") => el("span", { class: `tag ${style}` }, words);

  /** Show what the server made of the choice: a description, or a refusal. */
  function update(described, refusal) {
    district = described;
    template.hidden = !district;
    const files = [...(district?.server_rates ?? []), ...own.map((file) => file.name)];
    const missing = district?.missing.length ?? 0;
    fill(
      state,
      files.map((name) => badge(name)),
      district?.illustrative && badge("Includes illustrative figures", "made-up"),
      missing > 0 && badge(`${count(missing, "figure")} not supplied`, "lacking"),
      !district && badge("None in use", "lacking"),
    );
    if (!state.hasChildNodes()) state.append(badge("As packaged"));
    fill(remarks, (district?.warnings ?? []).map((warning) => el("p", { class: "notice" }, warning)));
    if (refusal && own.length) {
      node.open = true;
      const place = chosen.file() ? chosen : text;
      fill(place.node.querySelector(".error"), refusal.message);
      place.control.setAttribute("aria-invalid", "true");
    }
  }

  /** The view for a refusal that figures are missing. */
  function lacking({ missing }) {
    const tryExamples = () => ((examples.checked = true), changed({ resubmit: true }));
    const supply = () => ((node.open = true), chosen.control.focus());
    const spoken = missing.length
      ? `This needs ${count(missing.length, "figure")} that no rates file gives.`
      : "This district has no rates of its own, so it needs a rates file.";
    const more = missing.length > MOST_NAMED && el("li", {}, `and ${missing.length - MOST_NAMED} more`);
    const view = el(
      "section",
      { class: "card lacking-rates" },
      el("h2", {}, "Rates are needed"),
      el("p", {}, spoken),
      el("ul", {}, missing.slice(0, MOST_NAMED).map((name) => el("li", {}, el("code", {}, name))), more),
      el(
        "div",
        { class: "downloads" },
        button("Supply a rates file", supply, { class: "primary" }),
        !examples.checked && button("Try illustrative rates", tryExamples),
      ),
      !examples.checked &&
        el("p", { class: "help" }, "Illustrative rates are made up: they show how the rules work, not what is charged."),
    );
    return { node: view, spoken };
  }

  return { node, update, lacking, choice: () => ({ rates: own, example_rates: examples.checked }) };
}
