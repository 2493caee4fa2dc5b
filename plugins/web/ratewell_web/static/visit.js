// One district as this tab has it: its description, the rates chosen, and each job as it was left.

import { Refusal, listing, post, upload } from "./api.js";
import { base64Of } from "./files.js";

export class Visit {
  /** The server's description, once there is one, and why the latest attempt at one failed. */
  district = null;
  refusal = null;
  /** The rates: the user's file, what is typed in the grid, and whether gaps are made up. */
  ratesFile = null;
  typed = null;
  examples = listing.example_rates;
  /** The accounts file last used, and how it is read, for the next job that takes one. */
  lastAccounts = null;
  #views = new Map();
  #described = null;

  /** `districtFile` is the user's own rulebook or OWRS file. It is sent with every request. */
  constructor(key, redraw, districtFile = null) {
    Object.assign(this, { key, redraw, districtFile, name: districtFile ? "uploaded" : key });
  }

  address(job = "") {
    return `#${this.key}/${job}`;
  }

  viewOf(job) {
    if (!this.#views.has(job)) this.#views.set(job, job.make(this));
    return this.#views.get(job);
  }

  changeRates(choice) {
    Object.assign(this, choice);
    this.#described = null;
    for (const view of this.#views.values()) view.dispatchEvent(new Event("rates"));
  }

  refresh() {
    return (this.#described ??= this.#describe());
  }

  async #describe() {
    try {
      const described = await this.post(["describe"]);
      // Rates can change a district's columns. Otherwise keep what the user has typed.
      const shape = (each) => JSON.stringify([each?.columns, each?.classes, each?.calculations.map((c) => c.columns)]);
      if (shape(described) !== shape(this.district)) {
        for (const job of this.#views.keys()) if (!job.withoutRates) this.#views.delete(job);
      }
      Object.assign(this, { district: described, refusal: null });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusal = error;
      if (error.kind === "network") this.#described = null;
    }
  }

  async post(route, body = {}) {
    const inJson = async (file) => ({ name: file.name, base64: await base64Of(file) });
    return post([this.name, ...route], {
      rates: await Promise.all([this.ratesFile, this.typed?.file].filter(Boolean).map(inJson)),
      example_rates: this.examples,
      district_file: this.districtFile && (await inJson(this.districtFile)),
      ...body,
    });
  }

  /** A function that uploads to a route under the rates as they are now, whatever changes later. */
  uploader() {
    const rates = [this.ratesFile, this.typed?.file];
    const fixed = { rates, example_rates: this.examples, district_file: this.districtFile };
    return (route, fields, watch) => upload([this.name, route], { ...fixed, ...fields }, watch);
  }
}
