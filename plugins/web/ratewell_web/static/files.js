// Files on the user's side: reading those chosen, and saving those made.

import { Refusal, checkSize, limits } from "./api.js";
import { el } from "./dom.js";

export async function bytesOf(file, limit = limits.json) {
  checkSize(file.size, limit);
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    const message = `${file.name} has changed or moved since it was chosen. Choose it again.`;
    throw new Refusal({ error: "file", message });
  }
}

/** Text in any encoding that a Windows editor may have saved. */
export async function textOf(file) {
  const bytes = await bytesOf(file);
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export async function base64Of(file) {
  return btoa(Array.from(await bytesOf(file), (byte) => String.fromCharCode(byte)).join(""));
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
