// Views of the original text: the concordance and whole documents.

import { corpus, get } from "../api.js";
import { exportButton } from "../parts/csv.js";
import { counted, element, heading, sourceLabel, sourceName } from "../parts/dom.js";
import { choice, linkButton, pager } from "../parts/links.js";
import { address, pick } from "../state.js";
import { cqlPassages, tagged, withTags } from "./cql.js";
import { node, subject } from "./subject.js";

const LINES = 20;
const SAMPLE = 100;
export const SOURCE = ["id", "url", "title"];
const ORDERS = [["Corpus", undefined], ["Left", "left"], ["Match", "match"], ["Right", "right"]];

const CONTEXTS = [["A few words", undefined], ["Whole sentence", "sentence"]];

export const CONCORDANCE = ["phrase", "spelt", "collocate", "row", "label", "show", "sort", "context", "seed", "offset"];

export const documentAddress = (state, found, mark) =>
  address({ ...state, document: found.document.number, paragraph: found.paragraph, mark: mark?.slice(0, 200) });

/** The options that give the state's passages, and a title for them; nothing until it has any. */
function chosen(state) {
  if (state.view === "sketch") return state.row ? [{ cql: state.row, where: state.where }, state.label] : [];
  if (state.view === "cql") return state.cql ? cqlPassages(state) : [];
  if (state.view === "collocates") {
    const { options, name } = node(state);
    return state.collocate ? [{ ...options, collocate: state.collocate }, `“${name}” with “${state.collocate}”`] : [];
  }
  const q = state.spelt ?? state.phrase;
  if (!q) return [subject(state), "In context"];
  // A phrase's passages are found afresh, without the conditions that an operator put on them.
  const scope = state.q?.includes('"') ? "wherever it occurs" : state.spelt ? "in this spelling" : "in context";
  return [{ q, match: state.spelt ? "written" : "exact", ...pick(state, "within", "where") }, `“${q}” ${scope}`];
}

export async function concordance(state, signal) {
  const [asked, title] = chosen(state);
  if (!asked) return [];
  const options = { ...asked, fields: true, ...pick(state, "sort", "context", asked.cql && "show"), ...(state.seed && { sample: SAMPLE, seed: state.seed }) };
  const attributes = asked.cql ? (await corpus()).attributes.filter((name) => name !== "word") : [];
  const answer = await get("passages", { ...options, ...pick(state, "offset"), limit: LINES }, signal);
  if (!answer.count) return [];
  const total = state.seed ? Math.min(SAMPLE, answer.count) : answer.count;
  const action = (text, change) => linkButton(text, { ...state, offset: undefined, ...change });
  const lines = answer.passages.map((passage) => {
    const link = element(
      "a",
      { href: documentAddress(state, passage, passage.match), dir: "auto" },
      element("span", { class: "left" }, tagged(passage, "left")),
      element("mark", {}, tagged(passage, "match")),
      element("span", { class: "right" }, tagged(passage, "right")),
      sourceLabel(passage),
    );
    return element("li", {}, link);
  });
  return [
    heading(
      title,
      (state.seed ? `${total} at random of ` : "") + counted(answer.count, "passage"),
      answer.count > 1 && choice("Sort by", { ...state, offset: undefined }, "sort", ORDERS),
      attributes.length > 0 && choice("Tags", state, "show", [["None", undefined], ...attributes.map((name) => [name, name])]),
      (state.phrase || state.spelt) && action("All phrases", { phrase: undefined, spelt: undefined }),
      state.seed && action("All passages", { seed: undefined }),
      answer.count > SAMPLE && action("Random sample", { seed: Number(state.seed ?? 0) + 1 }),
      exportButton({ route: "passages", rows: ({ passages }) => passages.map(withTags), options, columns: ["left", "match", "right", ...SOURCE], total }),
    ),
    element("ol", { class: state.context ? "lines sentences" : "lines" }, lines),
    element("div", { class: "heading tools" }, choice("Context", state, "context", CONTEXTS), pager(state, total, LINES)),
  ];
}

export async function wholeDocument(state, signal) {
  const found = await get("document", { number: state.document, fields: true }, signal);
  const paragraphs = found.paragraphs.map((text, number) => {
    if (String(number) !== state.paragraph) return element("p", { dir: "auto" }, text);
    const pieces = state.mark ? text.split(state.mark) : [text];
    const parts = pieces.flatMap((piece, i) => [i > 0 && element("mark", {}, state.mark), piece]);
    return element("p", { dir: "auto", class: "found" }, parts);
  });
  // Any other scheme, javascript: above all, stays plain text.
  const link = /^https?:\/\//i.test(found.url) && element("a", { href: found.url, rel: "noreferrer" }, found.url);
  return [
    element("h2", {}, sourceName(found)),
    element("div", { class: "faint" }, link || found.url),
    element("div", { class: "faint" }, Object.entries(found.fields).map((field) => field.join(": ")).join(" · ")),
    paragraphs,
  ].flat();
}
