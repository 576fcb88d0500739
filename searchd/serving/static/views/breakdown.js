// Where and when: a count by the values of a field, as bars or as a line in time.

import { corpus, get } from "../api.js";
import { line, ranking } from "../parts/charts.js";
import { exportButton } from "../parts/csv.js";
import { counted, element, figure, heading, rounded } from "../parts/dom.js";
import { choice, linkButton, pager } from "../parts/links.js";
import { interval } from "../parts/rates.js";
import { address, narrowed } from "../state.js";
import { plot } from "./plot.js";
import { subject } from "./subject.js";

const SHOWN = 15;
const MOST_TIMES = 5000;
const SCALES = [["Passages", "count"], ["Documents", "documents"], ["Per million words", "per_million"]];
const COLUMNS = ["value", "count", "documents", "words", "per_million", "per_million_low", "per_million_high"];
const CARD_PADDING = 34;
const DAY_MS = 86400000;
const TIME_FIELD = /(^|[^a-z])(year|decade|month|date|day)$/i;
const YEAR = /^[1-9]\d{0,3}$/;
const DATE = /^\d{4}-\d\d(-\d\d)?$/;
// With fewer passages, the ends of a rate's interval are more than five times apart.
const LEAST_FOR_A_RATE = 5;

export const BREAKDOWN = ["by", "scale", "plot", "from"];

function summary(answer, state, fields) {
  const anew = { ...state, from: undefined };
  const place = `in ${figure(answer.range)} of ${counted(answer.parts, "document")}`;
  const groupings = [["None", undefined], ...fields.map((name) => [name, name])];
  return [
    heading(`${rounded(answer.per_million)} per million words`, `95% interval ${interval(answer)}; ${place}, DP ${answer.dp.toFixed(2)}`),
    element(
      "div",
      { class: "heading tools" },
      fields.length > 0 && choice("Break down by", { ...anew, plot: undefined }, "by", groupings),
      linkButton(state.plot ? "Hide the plot" : "Plot where they fall", { ...anew, by: undefined, plot: state.plot ? undefined : 1 }),
    ),
  ];
}

export async function breakdown(state, signal) {
  const asked = subject(state);
  if (!asked) return [];
  const { by } = state;
  const isTime = TIME_FIELD.test(by ?? "");
  // Ordered by rate, the list would open with the tiniest texts that happen to have a passage.
  const usual = isTime ? "per_million" : "count";
  const [scaleName, scale] = SCALES.find(([, value]) => value === state.scale) ?? SCALES.find(([, value]) => value === usual);
  // The routes do not order by documents, whose order follows that of the passages closely.
  const sort = isTime ? "value" : scale === "per_million" ? scale : "count";
  const least = sort === "per_million" ? LEAST_FOR_A_RATE : 0;
  const page = isTime ? { limit: MOST_TIMES } : { limit: SHOWN, offset: state.from, min_count: least };
  const options = { ...asked, dispersion: true, ...(by && { by, sort, ...page }) };
  const [{ fields }, answer] = await Promise.all([corpus(), get("frequency", options, signal)]);
  if (!answer.count) return [];
  const title = summary(answer, state, fields);
  if (!by) return [...title, ...(state.plot ? await plot(asked, state, signal) : [])];
  const anew = { ...state, from: undefined };
  const rows = answer.groups.map((group) => ({
    group,
    label: group.value || element("i", {}, `no ${by}`),
    value: group[scale],
    href: address({ ...anew, by: undefined, where: narrowed(state.where, by, group.value) }),
    cells: [figure(group.count), rounded(group.per_million), interval(group), figure(group.documents), figure(group.words)],
  }));
  const table = ranking([by, "Passages", "Per million", "95% interval", "Documents", "Words searched"], rows);
  const { parts, dp } = answer.across_groups;
  const tools = element(
    "div",
    { class: "heading tools" },
    choice("Show", { ...anew, scale }, "scale", SCALES),
    element("small", {}, `DP ${dp.toFixed(2)} over ${counted(parts, "value")}`),
    exportButton({ route: "frequency", rows: ({ groups }) => groups, options: { ...asked, by, sort }, columns: COLUMNS, total: parts }),
  );
  if (isTime) return [...title, tools, ...overTime(rows, answer, table, scale, `${scaleName}, by ${by}`, by)];
  const hidden = least ? parts - answer.distinct : 0;
  return [
    ...title,
    tools,
    rows.length > 0 && table,
    hidden > 0 && element("p", { class: "faint" }, `Not listed: ${counted(hidden, "value")} with fewer than ${least} passages, too few for a rate to mean much.`),
    answer.distinct > SHOWN && pager(state, answer.distinct, SHOWN, "from"),
  ];
}

/** The rows as a line, if at least two of them are years, or are months or days. */
function overTime(rows, answer, table, scale, title, by) {
  const years = rows.filter((row) => YEAR.test(row.group.value));
  const dates = rows.filter((row) => DATE.test(row.group.value) && !Number.isNaN(Date.parse(row.group.value)));
  const drawn = dates.length > years.length ? dates : years;
  const points = drawn.map(({ group, value, href }) => ({
    x: drawn === years ? Number(group.value) : Date.parse(group.value) / DAY_MS,
    y: value,
    ...(scale === "per_million" && { low: group.per_million_low, high: group.per_million_high }),
    href,
    title: `${group.value}: ${rounded(group.per_million)} per million (${interval(group)}), ${counted(group.count, "passage")} in ${counted(group.documents, "document")}`,
  }));
  if (new Set(points.map((point) => point.x)).size < 2) return [table];
  const label = drawn === years ? String : (x) => new Date(x * DAY_MS).toISOString().slice(0, 10);
  const undated = answer.count - drawn.reduce((sum, row) => sum + row.group.count, 0);
  const why = answer.truncated ? `after the first ${figure(MOST_TIMES)} values, or without one` : `in documents without a ${by}`;
  const chart = element(
    "div",
    { class: "card" },
    line(points, document.querySelector("main").clientWidth - CARD_PADDING, title, label),
    undated > 0 && element("p", { class: "faint" }, `Not drawn: ${counted(undated, "passage")} ${why}.`),
  );
  return [chart, element("details", {}, element("summary", {}, `The figures for each ${by}`), table)];
}
