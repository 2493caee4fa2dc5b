// Files on the user's side: reading those chosen, and saving those made.

import { Refusal, checkSize, listing } from "./api.js";
import { el } from "./dom.js";

/** Return a copy in memory, so that a result can still be explained after the file is edited. */
export async function held(file) {
  checkSize(file.size, listing.upload_bytes);
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Refusal({ error: "file", message: `${file.name} cannot be read. Choose it again.` });
  }
}

/** Return a file's text, in any encoding that an editor may have saved it in. */
export async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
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

/** Return a File for one that the server sent, or that the browser kept. */
export function asFile({ name, base64 }) {
  return new File([fromBase64(base64)], name);
}

/** Return a short text that is the same for files with the same contents. */
export async function fingerprint(file) {
  let hash = 0;
  for (const byte of new Uint8Array(await file.arrayBuffer())) {
    hash = (Math.imul(hash, 16777619) ^ byte) >>> 0;
  }
  return `${file.size}-${hash}`;
}

export function save(name, content, type = "text/plain") {
  const href = URL.createObjectURL(new Blob([content], { type }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Write rows as CSV. A cell that a spreadsheet would take for a formula is marked as text. */
export function asCsv(rows) {
  const isFormula = (cell) => /^\s*[=+\-@]/.test(cell) && !/^\s*[+-]\$?[\d.,]+%?\s*$/.test(cell);
  const quoted = (cell) => `"${isFormula(cell) ? "'" : ""}${cell.replaceAll('"', '""')}"`;
  return rows.map((row) => `${row.map(quoted).join(",")}\r\n`).join("");
}

/** Write objects as CSV, with a column for each name that any of them has. */
export function tableOfRecords(records) {
  const names = [...new Set(records.flatMap(Object.keys))];
  return asCsv([names, ...records.map((record) => names.map((name) => record[name] ?? ""))]);
}
