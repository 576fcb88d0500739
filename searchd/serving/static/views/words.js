// A word's neighbours: those used like it, and those used near it.

import { get } from "../api.js";
import { defaults } from "../forms.js";
import { bars, ranking } from "../parts/charts.js";
import { exportButton } from "../parts/csv.js";
import { counted, element, figure, heading, notice } from "../parts/dom.js";
import { examples, linkButton, notes, pager } from "../parts/links.js";
import { matchedForms } from "../parts/matched.js";
import { samplePairs } from "../samples.js";
import { address, pick } from "../state.js";
import { node, WINDOW } from "./subject.js";

const SHOWN = 20;
const MOST_SIMILAR = 200;
const MEASURES = { t_score: "t-score", mi3: "MI3", log_likelihood: "Log-likelihood", log_dice: "logDice", pmi: "PMI" };
const SIDES = { both: "on either side", left: "to the left", right: "to the right" };

const suggestions = (state) => examples(state, samplePairs(state.where).then((drawn) => drawn.map(({ a: word }) => [word, "", { word }])));

export async function similarWords(state, signal) {
  const { word } = state;
  if (!word) return notice("Find the words that are used like a word", suggestions(state));
  const { similar } = await get("similar", { word, limit: SHOWN }, signal);
  const nearby = linkButton("Its collocates", { ...state, view: "collocates" });
  if (!similar.length) {
    const counts = await get("count", { q: word }, signal);
    if (!counts.count) return [...notes(counts, state), notice(`“${word}” is not in this corpus`, "Check the spelling.")];
    return notice(`“${word}” has no similar words`, "Only single words that occur often enough have them.", element("p", {}, nearby));
  }
  const rows = similar.map((row) => {
    // A capital asks for the name, where a word is both.
    const label = row.name ? row.word.replace(/^./u, (first) => first.toUpperCase()) : row.word;
    return { label, value: row.score, shown: row.score.toFixed(2), href: address({ ...state, word: label }) };
  });
  const button = exportButton({ route: "similar", options: { word }, columns: ["word", "score"], limit: MOST_SIMILAR });
  return [
    heading(`Used like “${word}”`, state.where.length ? "in the whole corpus: filters do not apply here" : "by similarity", nearby, button),
    element("div", { class: "card" }, bars(rows, rows[0].value)),
  ];
}

export const COLLOCATES = [...WINDOW, "measure", "min_count", "stop", "from"];

export async function collocates(state, signal) {
  const word = node(state).name;
  if (!state.word) return notice("Find the words that keep company with a word or phrase", suggestions(state));
  const settings = { ...defaults("collocates"), ...state };
  const options = { ...node(settings).options, ...pick(settings, "min_count", "stop"), sort: settings.measure };
  const near = await get("collocates", { ...options, limit: SHOWN, offset: state.from }, signal);
  if (!near.frequency) return [...notes(near, state), notice(`“${word}” does not occur in the text searched`, "Check the spelling, and any filter.")];
  if (!near.distinct) {
    const all = element("a", { href: address({ ...state, min_count: 1 }) }, "List those that occur once or more");
    const title = `No word stands near “${word}” ${settings.min_count > 1 ? `${settings.min_count} times or more` : ""}`;
    return [...notes(near, state), notice(title, settings.min_count > 1 && element("p", {}, all))];
  }
  const shown = Object.keys(MEASURES).filter((name) => name === settings.measure || name === "log_dice" || name === "pmi");
  const rows = near.collocates.map((row) => ({
    key: row.word,
    label: row.word,
    value: row[settings.measure],
    href: address({ ...state, collocate: row.word }),
    cells: [figure(row.count), ...shown.map((name) => row[name].toFixed(2)), figure(row.frequency)],
  }));
  const columns = ["word", "count", "frequency", "pmi", "log_dice", "t_score", "mi3", "log_likelihood", "expected"];
  return [
    ...notes(near, state),
    heading(
      counted(near.distinct, "collocate"),
      `within ${counted(Number(settings.window), "word")} ${SIDES[settings.side]} of ${counted(near.frequency, "occurrence")}`,
      exportButton({ route: "collocates", options, columns, total: near.distinct }),
    ),
    ...(await matchedForms([word], state, signal)),
    ranking(["Collocate", "Together", ...shown.map((name) => MEASURES[name]), "In all"], rows),
    pager(state, near.distinct, SHOWN, "from"),
  ];
}
