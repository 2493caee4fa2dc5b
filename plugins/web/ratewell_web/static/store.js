// What this browser keeps between visits. Nothing about a customer may be put here.
//
// A record is JSON under the key `ratewell/KIND/ID`, and states its format. Every later release
// must read every earlier format.

const PREFIX = "ratewell/";
const FORMAT = 1;

/** Records that the browser refused to keep. They last until the tab is closed. */
const unkept = new Map();

/** Sends `changed` when another tab changes a record, and `refused` when one cannot be kept. */
export const storeEvents = new EventTarget();

function keyOf(kind, id) {
  return `${PREFIX}${kind}/${id}`;
}

/** Return a record, or null. One from a later release is left alone. */
export function kept(kind, id) {
  const key = keyOf(kind, id);
  try {
    const { format, ...record } = JSON.parse(unkept.get(key) ?? localStorage.getItem(key));
    return format <= FORMAT ? record : null;
  } catch {
    return null;
  }
}

/** Keep a record. Null deletes it. */
export function keep(kind, id, record) {
  const key = keyOf(kind, id);
  const text = record && JSON.stringify({ format: FORMAT, ...record });
  unkept.delete(key);
  try {
    if (text) localStorage.setItem(key, text);
    else localStorage.removeItem(key);
  } catch {
    if (!text) return;
    unkept.set(key, text);
    storeEvents.dispatchEvent(new Event("refused"));
  }
}

/** Return the pairs of an id and its record, for every id that starts with `beginning`. */
export function allKept(kind, beginning = "") {
  return [...new Set([...storedKeys(), ...unkept.keys()])]
    .filter((key) => key.startsWith(keyOf(kind, beginning)))
    .sort()
    .map((key) => key.slice(keyOf(kind, "").length))
    .map((id) => [id, kept(kind, id)])
    .filter(([, record]) => record);
}

/** Return an id that no other tab will choose. Later ones sort last. */
export function newRecordId() {
  return Date.now().toString(36) + Math.random().toString(36).slice(2, 5);
}

function storedKeys() {
  try {
    return Object.keys(localStorage);
  } catch {
    return [];
  }
}

addEventListener("storage", ({ key }) => {
  const isPlace = key?.startsWith(keyOf("place", ""));
  if (!isPlace) storeEvents.dispatchEvent(new Event("changed"));
});

addEventListener("beforeunload", (event) => {
  const isWork = (key) => !key.startsWith(keyOf("place", ""));
  if ([...unkept.keys()].some(isWork)) event.preventDefault();
});
