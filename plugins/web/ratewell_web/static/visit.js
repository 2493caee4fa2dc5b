// One district as this tab has it: its description, its rates, and each job as it was left.

import { Refusal, expectRefusal, listing, post, upload } from "./api.js";
import { base64Of } from "./files.js";
import { RateSets, describeSet, fileOf, isSameSet } from "./rate-sets.js";

export class Visit {
  /** The server's description, once there is one, and why the latest attempt at one failed. */
  district = null;
  refusal = null;
  /** Whether a result that lacks figures may have made-up ones. A reload turns it off. */
  examples = listing.example_rates;
  /** The accounts and readings last used, for the next job that takes them. */
  lastFiles = null;
  #views = new Map();
  #described = null;

  /** `districtFile` is the user's own rulebook or OWRS file. It is sent with every request. */
  constructor(key, districtFile = null) {
    this.key = key;
    this.districtFile = districtFile;
    this.name = districtFile ? "uploaded" : key;
    this.rates = new RateSets(key, () => this.ratesChanged());
  }

  address(job = "") {
    return `#${this.key}/${job}`;
  }

  /** Return a job's element. It is made afresh if rates have changed the columns that it shows. */
  viewOf(job) {
    const shape = job.withoutRates ? "" : shapeOf(job, this.district);
    const earlier = this.#views.get(job);
    if (earlier?.shape === shape) return earlier.view;
    const view = job.make(this);
    if (earlier) view.takeOver?.(earlier.view);
    this.#views.set(job, { view, shape });
    return view;
  }

  /** Tell each job that its result is out of date. */
  ratesChanged() {
    this.#described = null;
    for (const { view } of this.#views.values()) view.dispatchEvent(new Event("rates"));
  }

  useExamples(isAllowed) {
    this.examples = isAllowed;
    this.ratesChanged();
  }

  refresh() {
    this.#described ??= this.#describe();
    return this.#described;
  }

  async #describe() {
    try {
      const described = await this.preview().post(["describe"]);
      this.district = described;
      this.refusal = null;
    } catch (error) {
      expectRefusal(error);
      this.refusal = error;
      if (error.kind === "missing_rates") this.district = null;
      if (error.kind === "network") this.#described = null;
    }
  }

  /** Return a client for what charges nobody, such as a look at a file. */
  preview(sets = this.rates.withStanding("adopted")) {
    const dated = sets.filter((set) => set.file || set.on);
    return new Client(this, dated, { examples: this.examples, orExamples: false });
  }

  /**
   * Return a client for a result, under the adopted rates and any `added` sets, less those
   * `apart`. It refuses while the user has not said whether some rates are adopted.
   */
  client({ added = [], apart = [] } = {}) {
    const isAmong = (sets, set) => sets.some((other) => isSameSet(other, set));
    const counted = this.rates.get().filter((set) => !isAmong(apart, set));
    const used = counted.filter((set) => set.standing !== "proposed" || isAmong(added, set));
    const unsettled = used.filter((set) => !set.standing || !(set.file || set.on));
    if (unsettled.length > 0) {
      const message = "There is a question about the rates that you entered.";
      throw new Refusal({ error: "unsettled_rates", message, sets: unsettled });
    }
    // Unless the server was started with them, made-up figures serve only a result that lacks some.
    const examples = this.examples && listing.example_rates;
    return new Client(this, used, { examples, orExamples: this.examples });
  }
}

function shapeOf(job, district) {
  const names = [...district.columns, ...district.reading_columns].map((column) => column.name);
  return JSON.stringify([names, district.classes, district.currency, job.formOf?.(district)]);
}

/** Sends requests under the rates as they were when it was made, whatever changes later. */
class Client {
  constructor(visit, sets, { examples, orExamples }) {
    this.name = visit.name;
    this.districtFile = visit.districtFile;
    this.serverRates = visit.district?.server_rates ?? [];
    this.sets = sets;
    this.examples = examples;
    this.orExamples = orExamples;
  }

  /** Return the rates in use, in words. */
  ratesInWords() {
    const own = this.districtFile?.name ?? "As supplied with Ratewell";
    const added = this.sets.map((set) => `${describeSet(set)} (${set.standing})`);
    return [own, ...this.serverRates, ...added].join("; ");
  }

  async post(route, body = {}) {
    const inJson = async (file) => ({ name: file.name, base64: await base64Of(file) });
    const rates = await Promise.all(this.sets.map(fileOf).map(inJson));
    const districtFile = this.districtFile && (await inJson(this.districtFile));
    return this.#send((examples) =>
      post([this.name, ...route], {
        rates,
        example_rates: examples,
        district_file: districtFile,
        ...body,
      }),
    );
  }

  upload(route, fields, watch) {
    const fixed = { rates: this.sets.map(fileOf), district_file: this.districtFile };
    return this.#send((examples) =>
      upload([this.name, route], { ...fixed, example_rates: examples, ...fields }, watch),
    );
  }

  async #send(request) {
    try {
      return await request(this.examples);
    } catch (error) {
      if (error.kind !== "missing_rates" || this.examples || !this.orExamples) throw error;
      this.examples = true;
      return request(true);
    }
  }
}
