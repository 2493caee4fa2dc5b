// What a job's fields held last time, such as the office's address. The browser keeps it.

import { keep, kept } from "./store.js";

/** The values under one heading, for one district. `title` names them under Saved work. */
export class Settings {
  constructor(visit, name, title) {
    this.id = `${visit.key}/${name}`;
    this.title = title;
  }

  get values() {
    return kept("settings", this.id)?.values ?? {};
  }

  put(name, value) {
    const values = { ...this.values, [name]: value };
    if (!value) delete values[name];
    const isEmpty = Object.keys(values).length === 0;
    keep("settings", this.id, isEmpty ? null : { title: this.title, values });
  }

  /** Fill in each of the named fields, and keep whatever the user types there. */
  remember(fields) {
    for (const [name, { control }] of Object.entries(fields)) {
      const property = control.type === "checkbox" ? "checked" : "value";
      if (Object.hasOwn(this.values, name)) control[property] = this.values[name];
      control.addEventListener("input", () => this.put(name, control[property]));
    }
  }
}
