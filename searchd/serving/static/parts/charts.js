// Figures drawn to scale: bars, tables with bars, a line, and a strip of bins.

import { element, shape } from "./dom.js";

function bar(row, longest, ...more) {
  const label = element("span", { class: "label", dir: "auto" }, row.label);
  const link = element("a", { href: row.href, class: "bar", "data-key": row.key }, label, more);
  link.style.setProperty("--share", `${longest > 0 ? (100 * Math.max(row.value, 0)) / longest : 0}%`);
  return link;
}

/** Rows of {label, value, shown, href}, each a link with a bar of `value / longest` behind it. */
export function bars(rows, longest) {
  const items = rows.map((row) => element("li", {}, bar(row, longest, " ", element("span", { class: "figure" }, row.shown))));
  return element("ol", { class: "bars" }, items);
}

/** Rows of {label, value, href, cells}: a bar, and then a column for each further heading. */
export function ranking(headings, rows) {
  const longest = Math.max(...rows.map((row) => row.value));
  const body = rows.map((row) =>
    element("tr", {}, element("th", { scope: "row" }, bar(row, longest)), row.cells.map((cell) => element("td", {}, cell))),
  );
  const head = element("tr", {}, headings.map((heading) => element("th", { scope: "col" }, heading)));
  const table = element("table", { class: "ranking" }, element("thead", {}, head), element("tbody", {}, body));
  return element("div", { class: "card" }, table);
}

const HEIGHT = 220;
const BAND_ROOM = 2;
const MARGIN = { top: 12, right: 20, bottom: 26, left: 56 };

/** The least of 1, 2, 5, 10, 20 and so on that covers `span` in `most` steps. */
function step(span, most) {
  const power = 10 ** Math.floor(Math.log10(span / most));
  return power * [1, 2, 5, 10].find((factor) => factor * power * most >= span);
}

function ticks(low, high, size) {
  const first = Math.ceil(low / size);
  return Array.from({ length: Math.floor(high / size + 1e-9) - first + 1 }, (_, i) => (first + i) * size);
}

/** A line through points of {x, y, low, high, title, href}, in order of x, with a band from low to high.
 *
 * x is a whole number, and `label` gives its text.
 */
export function line(points, width, title, label = String) {
  const [first, last] = [points[0].x, points.at(-1).x];
  // A period with little text has a vast interval, which is cut off so as not to flatten the line.
  const peak = Math.max(...points.map((point) => point.y)) || 1;
  const highest = Math.min(Math.max(peak, ...points.map((point) => point.high ?? 0)), BAND_ROOM * peak);
  const rise = Math.max(step(highest, 4), points.every((point) => Number.isInteger(point.y)) ? 1 : 0);
  const top = Math.ceil(highest / rise) * rise;
  const across = (x) => MARGIN.left + ((x - first) / (last - first)) * (width - MARGIN.left - MARGIN.right);
  const up = (y) => MARGIN.top + (1 - y / top) * (HEIGHT - MARGIN.top - MARGIN.bottom);
  const levels = ticks(0, top, rise).flatMap((y) => [
    shape("line", { x1: MARGIN.left, x2: width - MARGIN.right, y1: up(y), y2: up(y) }),
    shape("text", { x: MARGIN.left - 10, y: up(y) + 4, "text-anchor": "end" }, y.toLocaleString("en", { maximumSignificantDigits: 6 })),
  ]);
  const years = ticks(first, last, Math.max(step(last - first, Math.floor(width / (40 + 10 * label(last).length))), 1)).map((x) =>
    shape("text", { x: across(x), y: HEIGHT - 4, "text-anchor": across(x) > width - 40 ? "end" : "middle" }, label(x)),
  );
  const dots = points.map((point) =>
    // The table below the chart has the same links, for the keyboard.
    shape("a", { href: point.href, tabindex: -1 }, shape("title", {}, point.title), shape("circle", { cx: across(point.x), cy: up(point.y), r: 3.5 })),
  );
  const path = shape("polyline", { points: points.map((point) => `${across(point.x)},${up(point.y)}`).join(" ") });
  const edge = (key) => points.map((point) => `${across(point.x)},${up(Math.min(point[key] ?? point.y, top))}`);
  const band = shape("polygon", { points: [...edge("high"), ...edge("low").reverse()].join(" ") });
  return shape("svg", { class: "chart", viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": title }, band, levels, years, path, dots);
}

/** A mark for each bin that has any passage: the more, the darker. */
export function strip(bins, title) {
  const most = Math.max(...bins);
  const marks = bins.map((count, x) => count > 0 && shape("rect", { x, width: 1, height: 1, opacity: 0.3 + (0.7 * count) / most }));
  return shape("svg", { class: "strip", viewBox: `0 0 ${bins.length} 1`, preserveAspectRatio: "none", role: "img", "aria-label": title }, marks);
}
