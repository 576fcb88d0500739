// A word sketch: a card for each relation, whose rows open their concordances.

import { get } from "../api.js";
import { bars } from "../parts/charts.js";
import { exportButton } from "../parts/csv.js";
import { counted, element, figure, heading, notice } from "../parts/dom.js";
import { choice, examples, linkButton, notes } from "../parts/links.js";
import { sampleLemmas } from "../samples.js";
import { address, pick } from "../state.js";

const FIRST_SHOWN = 10;
const MORE_SHOWN = 50;
const HIGHEST_SCORE = 14;
const COLUMNS = ["relation", "lemma", "count", "score", "cql"];

export const SKETCH = ["lemma", "pos", "measure", "min_count", "more", "where"];

const allWords = ({ relations }) => relations.flatMap(({ name, words }) => words.map((word) => ({ relation: name, ...word })));

function card(relation, state) {
  const opening = (row, label) => address({ ...state, row: row.cql, label });
  const byCount = state.measure === "count";
  const rows = relation.words.map((word) => ({
    key: word.cql,
    label: word.lemma,
    value: byCount ? word.count : word.score,
    shown: [figure(word.count), " ", element("small", { title: "logDice" }, word.score.toFixed(1))],
    href: opening(word, `${state.lemma}, ${relation.name}: ${word.lemma}`),
  }));
  const all = element("a", { href: opening(relation, `${state.lemma}, ${relation.name}`) }, counted(relation.count, "passage"));
  return element(
    "div",
    { class: "card", role: "group", "aria-label": relation.name },
    element("h3", {}, relation.name, element("small", {}, all)),
    bars(rows, byCount ? rows[0].value : HIGHEST_SCORE),
  );
}

export async function wordSketch(state, signal) {
  if (!state.lemma) {
    const list = sampleLemmas(state.where).then((lemmas) => lemmas.map((lemma) => [lemma, "", { lemma }]));
    return notice("See a word’s modifiers, objects, subjects, coordinates and prepositions", examples(state, list));
  }
  const options = { ...pick(state, "lemma", "pos", "min_count", "where"), sort: state.measure };
  const sketch = await get("sketch", { ...options, limit: state.more ? MORE_SHOWN : FIRST_SHOWN }, signal);
  if (!sketch.tags.length) return [...notes(sketch, state), notice(`“${state.lemma}” is no lemma of the text searched`)];
  const tags = sketch.tags.map(({ pos, frequency }) => [`${pos} ${figure(frequency)}`, pos]);
  const longest = Math.max(...sketch.relations.map((relation) => relation.distinct));
  const cut = !state.more && longest > FIRST_SHOWN;
  const cards = sketch.relations.map((relation) => card(relation, state));
  return [
    ...notes(sketch, state),
    heading(
      `“${state.lemma}”`,
      `${counted(sketch.frequency, "occurrence")}, with each word’s count and logDice`,
      choice("As", { ...state, pos: sketch.pos }, "pos", tags),
      cut && linkButton("More words", { ...state, more: 1 }),
      cards.length > 0 && exportButton({ route: "sketch", rows: allWords, options, columns: COLUMNS, total: longest }),
    ),
    cards.length ? element("div", { class: "columns sketch" }, cards) : notice("It stands in none of the grammar’s relations"),
  ];
}
