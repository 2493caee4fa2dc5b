// The rates in use, and a grid in which to enter new ones, a date at a time.

import { expectRefusal } from "./api.js";
import { redraw } from "./districts.js";
import { announce, button, el, fill } from "./dom.js";
import { dateBox, labelled, list, textBox } from "./fields.js";
import { failure, messageParts } from "./messages.js";
import { describeSet, fileOf, sizeOf } from "./rate-sets.js";
import { ratesFileCard, saveRates, withRedraw } from "./rates-files.js";
import { ratesGrid } from "./rates-grid.js";
import { undoable } from "./undo.js";
import { count } from "./words.js";

const PAUSE = 500; // milliseconds without a key, before what is typed is checked
const STANDINGS = [
  ["", "Adopted, or a proposal?"],
  ["adopted", "Adopted: bills use them"],
  ["proposed", "A proposal: only for trying out"],
];
const NO_RATES =
  "This district has no rates of its own. Choose its rates file below, or try made-up ones.";

export function ratesJob(visit) {
  const { rates } = visit;
  /** The date whose figures the grid shows. It is empty until one is given. */
  let day = datedSets().at(-1)?.on ?? "";
  let timer;
  let running;

  const grid = ratesGrid(visit, edit);
  const on = labelled(dateBox(day), "New rates begin on", {
    help: "Earlier bills keep the earlier rates",
  });
  const source = labelled(textBox({ placeholder: "e.g. Resolution 12" }), "Adopted by", {
    help: "Each bill cites it",
  });
  const percent = textBox({ inputmode: "decimal", placeholder: "e.g. 4" });
  const raising = labelled(percent, "Raise every price by (%)", {
    help: "Prices that you typed, limits and fees stay as they are",
    beside: el("div", { class: "with-button" }, percent, el("button", {}, "Raise")),
  });
  const entry = el(
    "form",
    { class: "fields wide", novalidate: true, hidden: true, onsubmit: raise },
    on.node,
    source.node,
    raising.node,
  );
  const moving = el("div");
  const remarks = el("div", { class: "stacked", role: "alert" });
  const entered = el("section", { class: "card stacked" });
  const files = ratesFileCard(visit, { day: () => day, loaded: showLoaded });

  function datedSets() {
    return rates.get().filter((set) => !set.file);
  }

  /** Return the sets that the shown one builds on. Adopted rates never build on a proposal. */
  function earlierSets() {
    const isAdopted = rates.from(day).standing === "adopted";
    const earlier = rates.get().filter((set) => set.file || (set.on && set.on < day));
    return earlier.filter((set) => !(isAdopted && set.standing === "proposed"));
  }

  function put(changes) {
    // Once it is edited, a set is no longer the file that it came from.
    rates.put({ ...rates.from(day), source: source.control.value.trim(), origin: "", ...changes });
    draw();
  }

  function edit(name, value) {
    const { figures } = rates.from(day);
    if (value) figures[name] = { value, status: "adopted" };
    else delete figures[name];
    put({ figures });
    checkSoon();
  }

  function changeDay() {
    const typed = on.control.value;
    if (typed < "1900") return; // a year is 0002, 0020 and 0202 while it is being typed
    const left = rates.from(day);
    const isFree = sizeOf(rates.from(typed)) === 0;
    if (isFree && !left.on) move(left, typed);
    else showDay(typed, isFree ? left : null);
  }

  function move(set, to) {
    rates.remove(set);
    rates.put({ ...set, on: to });
    showDay(to);
  }

  /** Show another date. The figures just `left` are kept, unless she only meant to correct theirs. */
  function showDay(wanted, left = null) {
    const hadSet = sizeOf(rates.from(day)) > 0;
    day = wanted;
    if (on.control.value !== day) on.control.value = day;
    if (hadSet || sizeOf(rates.from(day)) > 0) source.control.value = rates.from(day).source;
    if (!left) fill(moving);
    else if (sizeOf(left) > 0) {
      const correct = button("Move them to this date instead", () => move(left, day), {
        class: "remedy",
      });
      fill(moving, el("p", { class: "notice" }, `Your ${describeSet(left)} are kept. `, correct));
    }
    draw();
    checkSoon();
  }

  function showLoaded(origin) {
    const loaded = datedSets().find((set) => set.origin === origin);
    if (loaded) showDay(loaded.on);
    redraw();
    scrollTo(0, 0);
  }

  function draw() {
    const set = rates.from(day);
    grid.fillIn(set);
    on.pass();
    if (sizeOf(set) > 0) fill(moving);
    if (sizeOf(set) > 0 && !day) on.fail("is needed before these rates can be used");
    drawSets();
  }

  function drawSets() {
    const sets = rates.get();
    const dated = datedSets().filter((set) => set.on && set.standing === rates.from(day).standing);
    const saving = button("Download these rates", () => saveRates(visit, dated, remarks), {
      class: "primary",
    });
    const dates = dated.map((set) => set.on).join(", ");
    const help = el("span", { class: "help" }, `One file, with the figures from ${dates}.`);
    entered.hidden = sets.length === 0;
    fill(
      entered,
      el("h3", {}, "What you have entered"),
      el("ul", { class: "saved" }, sets.map(setRow)),
      dated.length > 0 && el("div", { class: "downloads" }, saving, help),
    );
  }

  function setRow(set) {
    const words = describeSet(set);
    const standing = list(STANDINGS, set.standing, {
      "aria-label": `${words}: adopted or proposed`,
    });
    standing.classList.toggle("unanswered", !set.standing);
    standing.addEventListener("change", () => {
      const at = [...entered.querySelectorAll("select")].indexOf(standing);
      rates.put({ ...set, standing: standing.value });
      drawSets();
      entered.querySelectorAll("select")[at].focus();
      checkSoon();
    });
    function clear() {
      undoable(`Cleared: ${words}.`, withRedraw(visit), () => rates.remove(set));
      redraw();
    }
    const isElsewhere = !set.file && set.on !== day;
    const name = isElsewhere ? button(words, () => showDay(set.on), { class: "link" }) : words;
    const clearing = button("Clear", clear, { class: "link", "aria-label": `Clear: ${words}` });
    return el("li", {}, el("span", {}, name), clearing, standing);
  }

  function checkSoon() {
    clearTimeout(timer);
    timer = setTimeout(check, PAUSE);
  }

  /** Ask the server for the figures, and what its guards make of those entered. */
  async function check() {
    clearTimeout(timer);
    running?.abort();
    running = new AbortController();
    const { signal } = running;
    const set = rates.from(day);
    const proposed = day && sizeOf(set) > 0 ? fileOf(set) : null;
    try {
      const found = await visit
        .preview(earlierSets())
        .upload("rates", { on: day, proposed }, { signal });
      if (signal.aborted) return;
      entry.hidden = !found.editable;
      fill(remarks, grid.show(found).map(remarkView));
      const flagged = found.remarks.length;
      announce(flagged > 0 ? `${count(flagged, "thing")} to check.` : "The rates can be used.");
    } catch (error) {
      expectRefusal(error);
      if (signal.aborted) return;
      if (error.kind === "missing_rates") {
        grid.show({ figures: [], remarks: [] });
        fill(remarks, el("p", { class: "notice" }, NO_RATES));
      } else {
        fill(remarks, failure(error, { district: visit.district }));
      }
    }
  }

  function remarkView(remark) {
    const style = remark.is_error ? "failure" : "notice";
    return el("p", { class: style }, messageParts(remark, visit.district));
  }

  async function raise(event) {
    event.preventDefault();
    raising.pass();
    const lacking = [on, raising].find((field) => !field.control.value.trim());
    if (lacking) {
      lacking.pass();
      lacking.fail("is needed for a raise");
      lacking.control.focus();
      return;
    }
    const askedDay = day;
    try {
      const fields = { on: day, raise_by: percent.value.trim() };
      const found = await visit.preview(earlierSets()).upload("rates", fields);
      if (day === askedDay) fillWithRaise(found);
    } catch (error) {
      expectRefusal(error);
      raising.fail(error.problems[0]?.cause ?? error.message);
    }
  }

  /** Fill in the prices that are empty, or that an earlier raise filled in. */
  function fillWithRaise({ raised, figures: present }) {
    const { figures } = rates.from(day);
    const isOpen = (name) => !figures[name] || figures[name].raised;
    const open = present.filter(({ figure }) => raised[figure] && isOpen(figure));
    if (open.length === 0) {
      raising.fail("every price has a value for this date. Clear them, or give a later date");
      return;
    }
    for (const { figure, status } of open) {
      // A made-up figure that is raised is still made up.
      const own = status === "illustrative" ? status : "adopted";
      figures[figure] = { value: raised[figure], status: own, raised: true };
    }
    const typed = Object.keys(raised).length - open.length;
    const spared = typed > 0 ? `, and the ${typed} that you entered kept` : "";
    undoable(`${count(open.length, "price")} filled in${spared}.`, withRedraw(visit), () =>
      put({ figures }),
    );
    check();
  }

  function shown() {
    files.examples.checked = visit.examples;
    if (sizeOf(rates.from(day)) > 0) source.control.value = rates.from(day).source;
    draw();
    check();
  }

  on.control.addEventListener("input", changeDay);
  source.control.addEventListener("input", () => put({}));
  const gridCard = el("section", { class: "card stacked" }, entry, moving, remarks, grid.node);
  const side = el("div", { class: "stacked" }, entered, files.node);
  return el("div", { class: "rates", onshown: shown }, gridCard, side);
}
