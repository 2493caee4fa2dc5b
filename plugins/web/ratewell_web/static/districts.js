// The districts on offer: the server's, and the user's own, which this browser keeps.

import { listing } from "./api.js";
import { allKept, keep, kept, newRecordId } from "./store.js";
import { undoable } from "./undo.js";
import { Visit } from "./visit.js";

const visits = new Map();
const ownTexts = new Map();

/** Ask the page to draw itself again, after a change to the districts or their rates. */
export function redraw() {
  dispatchEvent(new Event("redraw"));
}

/** Return each district's `visit`, its `title`, and whether it `isOwn`. */
export function districts() {
  const own = allKept("district").map(([key, district]) => ({
    visit: ownVisit(key, district),
    title: `${district.title} (${district.name})`,
    isOwn: true,
  }));
  const served = listing.districts.map(({ name, title }) => {
    if (!visits.has(name)) visits.set(name, new Visit(name));
    return { visit: visits.get(name), title, isOwn: false };
  });
  return [...own, ...served];
}

/** Stands in until the user has a district, where the server has none. */
export const NO_DISTRICT = new Visit("none");
NO_DISTRICT.refresh = async () => {};

function ownVisit(key, { name, text }) {
  const file = new File([text], name);
  if (!visits.has(key)) visits.set(key, new Visit(key, file));
  const visit = visits.get(key);
  if (ownTexts.get(key) !== name + text) {
    ownTexts.set(key, name + text);
    visit.districtFile = file;
    visit.ratesChanged();
  }
  return visit;
}

/** Return one of the user's own districts as `{ name, title, text }`, or null. */
export function ownDistrict(key) {
  return kept("district", key);
}

/** Return the server's description of a file that is not kept yet. Throws for any mistake in it. */
export function describeFile(name, text) {
  return new Visit("unkept", new File([text], name)).preview().post(["describe"]);
}

/**
 * Keep a district, and return its key. `name` is its file's name. It replaces the one with the
 * given key, or else any with that name, and unless `quietly` the user is offered an undo.
 */
export function keepDistrict({ name, title, text }, { key, quietly = false } = {}) {
  key ??= allKept("district").find(([, other]) => other.name === name)?.[0];
  key ??= `own-${newRecordId()}`;
  const earlier = ownDistrict(key);
  const replace = () => keep("district", key, { name, title, text });
  if (quietly || !earlier || earlier.text === text) {
    replace();
    return key;
  }
  const state = {
    get: () => ownDistrict(key),
    set(district) {
      keep("district", key, district);
      redraw();
    },
  };
  undoable(`This replaces the earlier ${earlier.name}.`, state, replace);
  return key;
}

/** Show a district's job. */
export function goTo(key, job = "") {
  history.pushState(null, "", `#${key}/${job}`);
  redraw();
}
