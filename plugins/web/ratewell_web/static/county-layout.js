// The layout of the county's own file, and the values that it asks for.

import { Refusal, listing } from "./api.js";
import { el, fill } from "./dom.js";
import { labelled, list, textBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { needs } from "./file-job.js";
import { CONTROLS, title } from "./words.js";

const OWN = "your own";

export function countyLayout(visit) {
  const offered = [["", "None: a spreadsheet only"], ...Object.entries(listing.layouts), [OWN, "A layout file of your own"]];
  const picker = labelled(list(offered, "", { onchange: ask }), CONTROLS.layout);
  const file = fileField("Layout file", { changed: ask });
  const node = el("div", { class: "fields wide" }, picker.node);
  /** What a refusal can blame, by name. */
  const named = { layout: picker, layout_file: file };
  let [asked, running] = [[], null];

  const chosen = () => (picker.control.value === OWN ? { layout_file: file.file() } : { layout: picker.control.value });

  async function ask() {
    running?.abort();
    const { signal } = (running = new AbortController());
    const isOwn = picker.control.value === OWN;
    for (const [, each] of asked.splice(0)) each.node.remove();
    if (!isOwn) file.node.remove();
    else if (!file.node.isConnected) node.append(file.node);
    if (!Object.values(chosen())[0]) return;
    try {
      const { fields } = await visit.uploader()("roll-layout", chosen(), { signal });
      if (signal.aborted) return;
      asked = fields.map((name) => [name, labelled(textBox(), title(name), { help: "As the county gave it to you" })]);
      for (const [name, each] of asked) node.append((named[`field ${name}`] = each).node);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!signal.aborted) fill((isOwn ? file : picker).node.querySelector(".error"), error.message);
    }
  }

  function fields() {
    if (picker.control.value === OWN && !file.file()) throw needs("layout_file", "choose a file");
    for (const [name, { control }] of asked) if (!control.value.trim()) throw needs(`field ${name}`, "is needed");
    return { ...chosen(), field: asked.map(([name, { control }]) => `${name}=${control.value.trim()}`) };
  }

  return { node, named, fields };
}
