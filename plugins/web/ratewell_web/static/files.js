// Files on the user's side: reading those chosen, and saving those made.

import { Refusal, checkSize, listing } from "./api.js";
import { el } from "./dom.js";

/** A copy in memory, so that a result can still be explained after the file is edited. */
export async function held(file) {
  checkSize(file.size, listing.upload_bytes);
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Refusal({ error: "file", message: `${file.name} cannot be read. Choose it again.` });
  }
}

export async function base64Of(file) {
  checkSize(file.size, listing.json_bytes);
  const bytes = new Uint8Array(await file.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export function fromBase64(text) {
  const characters = atob(text);
  return new Uint8Array(characters.length).map((_, at) => characters.charCodeAt(at));
}

export function save(name, content, type) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function saveDownload({ name, base64, media_type: type }) {
  save(name, fromBase64(base64), type);
}

/** A cell that a spreadsheet would take for a formula gets the apostrophe that keeps it text. */
export function asCsv(rows) {
  const isFormula = (cell) => /^\s*[=+\-@]/.test(cell) && !/^\s*[+-]\$?[\d.,]+%?\s*$/.test(cell);
  const quoted = (cell) => `"${isFormula(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
  return rows.map((row) => `${row.map(quoted).join(",")}\r\n`).join("");
}
