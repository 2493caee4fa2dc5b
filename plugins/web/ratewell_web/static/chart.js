// The curve of bill against use. Floats place the marks; every amount shown is the server's text.

import { el, fill, svg, table } from "./dom.js";
import { grouped, labelOf, money, unitInFull, withUnit } from "./words.js";

const HEIGHT = 200;
const MARGIN = { top: 30, right: 18, bottom: 40 };

export function chart({ curve, total, illustrative }, district) {
  const name = nameOfMeasure(curve, district);
  const axis = curve.unit ? `${name}, in ${unitInFull(curve.unit)}` : name;
  const first = curve.points[0];
  const last = curve.points.at(-1);
  const use = (point) => withUnit(point.use, curve.unit, district);
  const at = (point) => `${money(point.total, district)} at ${use(point)}`;
  const heading = el("h4", {}, "Bill against use");
  if (curve.points.every((point) => point.total === total)) {
    const text = `${name} does not change this bill between ${first.use} and ${use(last)}.`;
    return el("section", { class: "curve" }, heading, el("p", {}, text));
  }
  const own = { use: curve.use, total };
  const label = `The bill goes from ${at(first)} to ${at(last)}. This bill is ${at(own)}.`;
  const frame = el("div", { class: "plot", role: "img", "aria-label": label });
  const draw = (width) => fill(frame, plot(curve.points, own, { width, axis, at, district }));
  draw(640);
  new ResizeObserver(() => frame.clientWidth && draw(frame.clientWidth)).observe(frame);
  const rows = curve.points.map((point) => [grouped(point.use), money(point.total, district)]);
  return el(
    "section",
    { class: "curve" },
    heading,
    curve.illustrative &&
      !illustrative &&
      el("p", { class: "illustrative" }, "Part of this curve uses illustrative rates."),
    frame,
    el(
      "details",
      {},
      el("summary", {}, "The curve as a table"),
      table([axis, "Bill"], rows, { numbers: [0, 1] }),
    ),
  );
}

function nameOfMeasure(curve, district) {
  if (curve.column === "readings") return "Average reading";
  const varied = district.columns.find((column) => column.name === curve.column);
  return varied ? labelOf(varied) : "Usage";
}

/** Return round numbers that cover a range. */
function ticks(low, high, most) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((size) => size >= rough);
  const from = Math.floor(low / step);
  const to = Math.ceil(high / step);
  return Array.from({ length: to - from + 1 }, (_, at) =>
    Number(((from + at) * step).toPrecision(12)),
  );
}

function plot(points, own, { width, axis, at, district }) {
  const totals = points.map((point) => Number(point.total));
  const farthest = Number(points.at(-1).use);
  const levels = ticks(Math.min(0, ...totals), Math.max(0, ...totals), 5);
  const amount = (level) => money(level.toFixed(2), district).replace(/\.00$/, "");
  const left = 14 + 7 * Math.max(...levels.map((level) => amount(level).length));
  const right = width - MARGIN.right;
  const floor = HEIGHT - MARGIN.bottom;
  const x = (use) => left + (use / farthest) * (right - left);
  const y = (total) =>
    floor - ((total - levels[0]) / (levels.at(-1) - levels[0])) * (floor - MARGIN.top);
  const path = points.map((point) => `${x(point.use)},${y(point.total)}`).join(" ");
  // Paper always shows this bill, wherever the pointer happens to be.
  const onScreen = svg("g", { class: "marker on-screen" });
  const onPaper = svg("g", { class: "marker on-paper" });

  function mark(point, marker = onScreen) {
    const cx = x(point.use);
    const cy = y(point.total);
    let anchor = "middle";
    if (cx < left + 90) anchor = "start";
    else if (cx > width - 100) anchor = "end";
    const text = (point === own ? "This bill: " : "") + at(point);
    fill(
      marker,
      svg("line", { x1: cx, x2: cx, y1: 19, y2: floor }),
      svg("circle", { cx, cy, r: 5 }),
      svg("text", { x: cx, y: 13, "text-anchor": anchor }, text),
    );
  }

  function follow({ clientX, currentTarget }) {
    const pointer = clientX - currentTarget.getBoundingClientRect().left;
    const gap = (point) => Math.abs(x(point.use) - pointer);
    mark(points.reduce((best, point) => (gap(point) < gap(best) ? point : best), own));
  }

  mark(own);
  mark(own, onPaper);
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, onpointermove: follow, onpointerleave: () => mark(own) },
    levels.map((level) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(level), y2: y(level) }),
      svg("text", { x: left - 8, y: y(level) + 4, "text-anchor": "end" }, amount(level)),
    ]),
    ticks(0, farthest, Math.max(3, width / 90))
      .filter((use) => use <= farthest)
      .map((use) =>
        svg("text", { x: x(use), y: floor + 17, "text-anchor": "middle" }, grouped(use)),
      ),
    svg("text", { x: (left + right) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, axis),
    svg("polygon", {
      class: "area",
      points: `${x(points[0].use)},${y(0)} ${path} ${right},${y(0)}`,
    }),
    svg("polyline", { class: "line", points: path }),
    onScreen,
    onPaper,
  );
}
