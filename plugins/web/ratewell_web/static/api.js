// Calls the API. Every failure is thrown as a Refusal.

/** Why a job was not done. Its `message` is the cause alone, in no front end's words. */
export class Refusal extends Error {
  constructor({ error, code = "", message, cause, remedies = [], problems = [], ...further }) {
    super(cause || message);
    Object.assign(this, further, { kind: error, code, remedies, problems });
  }
}

/** Return a refusal that is shown beside one field. */
export function needs(column, cause) {
  const problems = [{ column, cause, index: null, remedies: [] }];
  return new Refusal({ error: "input", message: cause, problems });
}

/** Throw again whatever is a fault of the page's own. */
export function expectRefusal(error) {
  if (!(error instanceof Refusal)) throw error;
}

/** What the server offers, and its limits. */
export const listing = {};

const LINES = "application/x-ndjson";

async function call(parts, options = {}, onProgress = () => {}) {
  const path = parts.map((part) => `/${encodeURIComponent(part)}`).join("");
  let reply;
  try {
    const response = await fetch(`api/districts${path}`, options);
    if (response.headers.get("content-type") === LINES) {
      reply = await lastLine(response, onProgress);
    } else {
      reply = { status: response.status, answer: await response.json() };
    }
  } catch {
    if (options.signal?.aborted) throw new Refusal({ error: "cancelled", message: "Cancelled." });
    const message = "Ratewell did not answer. Is it still running? Your work here is safe.";
    throw new Refusal({ error: "network", message });
  }
  if (reply.status !== 200) throw new Refusal(reply.answer);
  return reply.answer;
}

/** Read a job's lines of progress, and return the reply that follows them. */
async function lastLine(response, onProgress) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  let line = {};
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const pieces = chunk.value.split("\n");
    for (const piece of pieces.slice(0, -1)) {
      line = JSON.parse(unfinished + piece);
      unfinished = "";
      if (!line.status) onProgress(line.rows_done);
    }
    unfinished += pieces.at(-1);
  }
  if (!line.status) throw new Error("the reply was cut off");
  return line;
}

// A browser reports an upload that is cut off as a lost connection, so check the size first.
export function checkSize(bytes, limit) {
  if (bytes <= limit) return;
  const message = `That is over the limit of ${limit / 1e6} MB. Split the file, or use the command line.`;
  throw new Refusal({ error: "too_large", message });
}

export async function loadListing() {
  Object.assign(listing, await call([]));
}

export async function post(parts, request) {
  const body = new Blob([JSON.stringify(request)], { type: "application/json" });
  checkSize(body.size, listing.json_bytes);
  return call(parts, { method: "POST", body });
}

/** Send a form. A list repeats its field, and what is empty is left out. `signal` cancels it. */
export async function upload(parts, fields, { signal, onProgress } = {}) {
  const body = new FormData();
  let bytes = 0;
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values].flat()) {
      if (value || value === false) body.append(name, value);
      bytes += value?.size ?? 0;
    }
  }
  checkSize(bytes, listing.upload_bytes);
  return call(parts, { method: "POST", body, signal, headers: { accept: LINES } }, onProgress);
}
