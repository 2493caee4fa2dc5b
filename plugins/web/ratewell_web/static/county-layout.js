// The layout of the county's own file, and the values that it asks for.

import { expectRefusal, listing, needs } from "./api.js";
import { el } from "./dom.js";
import { labelled, list, textBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { asFile, base64Of } from "./files.js";
import { title } from "./words.js";

const OWN = "your own";

/** Make the controls. `settings` keeps the layout, and each value under its own name. */
export function countyLayout(visit, settings) {
  const offered = [
    ["", "None: a spreadsheet only"],
    ...Object.entries(listing.layouts),
    [OWN, "A layout file of your own"],
  ];
  const picker = labelled(list(offered, "", { onchange: ask }), "The county\u2019s layout");
  const file = fileField("Layout file", { changed: takeFile });
  const node = el("div", { class: "fields wide" }, picker.node, file.node);
  let asked = new Map();
  let running;
  let pending;

  const isOwn = () => picker.control.value === OWN;
  const layoutFields = () =>
    isOwn() ? { layout_file: file.file() } : { layout: picker.control.value };

  async function takeFile(chosen) {
    ask();
    settings.put("layout_file", chosen && { name: chosen.name, base64: await base64Of(chosen) });
  }

  function ask() {
    running?.abort();
    running = new AbortController();
    file.node.hidden = !isOwn();
    for (const field of asked.values()) field.node.remove();
    asked = new Map();
    const hasLayout = isOwn() ? file.file() : picker.control.value;
    if (hasLayout) pending = addValueFields(running.signal);
  }

  async function addValueFields(signal) {
    try {
      const { fields } = await visit.preview().upload("roll-layout", layoutFields(), { signal });
      if (signal.aborted) return;
      for (const name of fields) {
        const field = labelled(textBox(), title(name), { help: "As the county gave it to you" });
        settings.remember({ [`field ${name}`]: field });
        asked.set(name, field);
        node.append(field.node);
      }
    } catch (error) {
      expectRefusal(error);
      if (!signal.aborted) (isOwn() ? file : picker).fail(error.message);
    }
  }

  /** Return the request's `fields`, and the same in `words`. Refuses while any is lacking. */
  async function chosen() {
    await pending;
    if (isOwn() && !file.file()) throw needs("layout_file", "choose a file");
    const pairs = [];
    const words = [[picker.label, isOwn() ? file.file().name : picker.inWords()]];
    for (const [name, field] of asked) {
      if (!field.inWords()) throw needs(`field ${name}`, "is needed");
      pairs.push(`${name}=${field.inWords()}`);
      words.push([field.label, field.inWords()]);
    }
    return { fields: { ...layoutFields(), field: pairs }, words };
  }

  function find(name) {
    return { layout: picker, layout_file: file }[name] ?? asked.get(name.replace(/^field /, ""));
  }

  settings.remember({ layout: picker });
  if (settings.values.layout_file) file.set(asFile(settings.values.layout_file));
  ask();
  return { node, chosen, find };
}
