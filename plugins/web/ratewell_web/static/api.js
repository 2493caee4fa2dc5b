// Calls the API. Every failure is thrown as a Refusal.

export class Refusal extends Error {
  constructor({ error, code = "", message, problems = [], missing = [] }) {
    super(message);
    Object.assign(this, { kind: error, code, problems, missing });
  }
}

/** What the server offers, and its limits. */
export const listing = {};

const LINES = "application/x-ndjson";

async function call(parts, options = {}, onProgress = () => {}) {
  const path = parts.map((part) => `/${encodeURIComponent(part)}`).join("");
  let reply;
  try {
    const response = await fetch(`api/districts${path}`, options);
    const inLines = response.headers.get("content-type") === LINES;
    reply = inLines ? await lastLine(response, onProgress) : { status: response.status, answer: await response.json() };
  } catch {
    if (options.signal?.aborted) throw new Refusal({ error: "cancelled", message: "Cancelled." });
    throw new Refusal({ error: "network", message: "Ratewell did not answer. Is it still running?" });
  }
  if (reply.status !== 200) throw new Refusal(reply.answer);
  return reply.answer;
}

/** A job sends lines of progress, and then its reply. */
async function lastLine(response, onProgress) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let [begun, line] = ["", {}];
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const pieces = chunk.value.split("\n");
    for (const piece of pieces.slice(0, -1)) {
      [line, begun] = [JSON.parse(begun + piece), ""];
      if (!line.status) onProgress(line.rows_done);
    }
    begun += pieces.at(-1);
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

/** A list repeats its field, and what is empty is left out. Aborting `signal` cancels the job. */
export async function upload(parts, fields, { signal, onProgress } = {}) {
  const body = new FormData();
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values].flat()) if (value || value === false) body.append(name, value);
  }
  checkSize([...body.values()].reduce((sum, each) => sum + (each.size ?? 0), 0), listing.upload_bytes);
  return call(parts, { method: "POST", body, signal, headers: { accept: LINES } }, onProgress);
}
