// Calls the JSON API. Every failure is thrown as a Refusal.

export class Refusal extends Error {
  constructor({ error, message, problems = [], missing = [] }) {
    super(message);
    Object.assign(this, { kind: error, problems, missing });
  }
}

export const limits = { upload: Infinity, json: Infinity };

async function call(path, options) {
  let response, answer;
  try {
    response = await fetch(`api/districts${path}`, options);
    answer = await response.json();
  } catch {
    const message = "The server did not answer. Is `ratewell serve` still running?";
    throw new Refusal({ error: "network", message });
  }
  if (!response.ok) throw new Refusal(answer);
  return answer;
}

// A browser reports an upload that is cut off as a lost connection, so check the size first.
export function checkSize(bytes, limit) {
  if (bytes <= limit) return;
  const message = `That is over the limit of ${limit / 1e6} MB. The command line takes larger files.`;
  throw new Refusal({ error: "too_large", message });
}

const pathOf = (parts) => parts.map((part) => `/${encodeURIComponent(part)}`).join("");

export async function districts() {
  const listing = await call("");
  Object.assign(limits, { upload: listing.upload_bytes, json: listing.json_bytes });
  return listing;
}

export async function post(parts, request) {
  const body = new Blob([JSON.stringify(request)], { type: "application/json" });
  checkSize(body.size, limits.json);
  return call(pathOf(parts), { method: "POST", body });
}

export async function upload(parts, body) {
  checkSize([...body.values()].reduce((sum, each) => sum + (each.size ?? 0), 0), limits.upload);
  return call(pathOf(parts), { method: "POST", body });
}
