// Ranked search: each hit's source, and the part of its paragraph that matches best.

import { get } from "../api.js";
import { exportButton, MOST_ROWS } from "../parts/csv.js";
import { counted, element, heading, highlighted, notice, pageOf, sourceName } from "../parts/dom.js";
import { examples, notes, pager } from "../parts/links.js";
import { samplePairs } from "../samples.js";
import { pick } from "../state.js";
import { documentAddress, SOURCE } from "./reading.js";

const HITS = 10;
const SNIPPET_CHARACTERS = 280;
const OPTIONS = ["q", "syntax", "unit", "where"];
const OPERATORS = [
  ['"stone wall"', "a phrase"],
  ['"stone wall"~3', "words near each other"],
  ["+stone -wall", "with one word and without another"],
  ["stone AND (wall OR roof)", "groups"],
  ["ston*", "any ending"],
  ["stome~1", "one typing error"],
  ["stone^3 wall", "a word that counts for more"],
];

export const SEARCH = [...OPTIONS, "offset"];

function invitation(state) {
  const questions = samplePairs(state.where).then((drawn) => drawn.map(({ a, b }) => [`${a} ${b}`, "", { q: `${a} ${b}` }]));
  const operators = OPERATORS.map(([query, meaning]) => element("li", {}, element("code", {}, query), element("small", {}, meaning)));
  return notice(
    "Find the paragraphs that are most about some words",
    examples(state, questions),
    "With Operators ticked, you can also write:",
    element("ul", { class: "examples" }, operators),
  );
}

function snippet(hit) {
  const characters = [...hit.text];
  const [start, stop] = hit.snippet;
  const spans = hit.highlights.filter(([from, to]) => from < stop && to > start).map((span) => span.map((at) => Math.max(at - start, 0)));
  return [start > 0 && "…\u00a0", highlighted(characters.slice(start, stop).join(""), spans), stop < characters.length && "\u00a0…"];
}

export async function rankedSearch(state, signal) {
  if (!state.q) return invitation(state);
  const options = pick(state, ...OPTIONS);
  const answer = await get("search", { ...options, ...pick(state, "offset"), limit: HITS, snippet: SNIPPET_CHARACTERS, fields: true }, signal);
  if (!answer.total) {
    const title = state.syntax === "query" ? "No paragraph matches this query" : "No paragraph holds any of these words";
    return [...notes(answer, state), notice(title, "Check the spelling, and any filter.")];
  }
  const hits = answer.hits.map((hit) =>
    element(
      "li",
      {},
      element("a", { href: documentAddress(state, hit) }, sourceName(hit.document), pageOf(hit)),
      element("small", {}, ` score ${hit.score.toFixed(2)}`),
      element("p", { dir: "auto" }, snippet(hit)),
    ),
  );
  const columns = ["score", "text", ...SOURCE];
  return [
    ...notes(answer, state),
    heading(
      counted(answer.total, state.unit ?? "paragraph"),
      "ranked by BM25",
      exportButton({ route: "search", rows: (all) => all.hits, options: { ...options, fields: true }, columns, total: answer.total }),
    ),
    element("ol", { class: "hits" }, hits),
    pager(state, Math.min(answer.total, MOST_ROWS), HITS),
  ];
}
