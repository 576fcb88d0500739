// The matches of a CQL query, or their collocates, grouped by an attribute of their tokens.

import { corpus, get } from "../api.js";
import { ranking } from "../parts/charts.js";
import { exportButton } from "../parts/csv.js";
import { counted, element, figure, heading, notice } from "../parts/dom.js";
import { choice, examples, notes, pager } from "../parts/links.js";
import { sampleTokens } from "../samples.js";
import { address, pick } from "../state.js";
import { CQL } from "./subject.js";

const SHOWN = 15;
const LETTERS_SHOWN = 2;

export const CQL_LISTING = [...CQL, "attribute", "near", "row_from"];

const grouped = (state) => pick({ ...state, by: state.attribute }, ...CQL, "by");

/** The options that give the passages of the chosen row, or of all, and a title for them. */
export function cqlPassages(state) {
  if (state.near && state.collocate) {
    return [{ ...grouped(state), collocate: state.collocate, side: state.near }, `With “${state.collocate}”`];
  }
  return [{ ...grouped(state), ...pick(state, "phrase") }, state.phrase ? `“${state.phrase}” in context` : "In context"];
}

/** One side of a passage: its text, or its tokens with their tags if those were asked for. */
export function tagged(passage, side) {
  if (!passage.tokens) return passage[side];
  const tokens = passage.tokens[side].map(({ word, ...tags }) => [` ${word}`, element("sub", {}, Object.values(tags).join("/"))]);
  return element("span", {}, tokens.flat(), side === "right" ? "" : " ");
}

/** A passage whose three parts are written as word/TAG, as in the terminal's exports. */
export function withTags(passage) {
  const sides = Object.entries(passage.tokens ?? {}).map(([side, tokens]) => [side, tokens.map((token) => Object.values(token).join("/")).join(" ")]);
  return { ...passage, ...Object.fromEntries(sides) };
}

const escaped = (value) => value.replace(/[\\"^$.|?*+()[\]{}]/g, "\\$&");

/** What can be asked, shown with two tokens of this corpus and its own tags. */
async function sampleQueries(where) {
  const [first, second] = await sampleTokens(where);
  if (!first) return [];
  const test = (token, name) => (token[name] ? `${name}="${escaped(token[name])}"` : test(token, "word"));
  const start = [...second.word].slice(0, LETTERS_SHOWN).join("");
  const queries = [
    [`[${test(second, "lemma")}]`, "every form of a word"],
    [`[${test(first, "pos")}] [${test(second, "pos")}]`, "one tag, and then another"],
    [`[${test(first, "pos")}] []{0,2} "${second.word}"`, "up to two tokens between"],
    [`[word="${start}.*" & ${test(second, "pos")}]`, "a regular expression, and a tag"],
    [`@[] "${second.word}"%c`, "@ marks the token to list, and %c ignores case"],
    ["<s> []", "at the start of a sentence"],
  ];
  return queries.map(([cql, meaning]) => [cql, meaning, { cql }]);
}

async function matches(state, page, signal) {
  const options = grouped(state);
  const answer = await get("phrases", { ...options, ...page }, signal);
  const rows = answer.phrases.map((row) => ({
    key: row.text,
    label: row.written,
    value: row.count,
    href: address({ ...state, phrase: row.text }),
    cells: [figure(row.count)],
  }));
  return {
    answer,
    title: [counted(answer.count, "passage"), `in ${counted(answer.distinct, "different phrase")}`],
    table: ranking(["Match", "Count"], rows),
    exported: { route: "phrases", options, columns: ["count", "text", "written"] },
  };
}

async function collocates(state, page, signal) {
  const options = { ...grouped(state), side: state.near };
  const answer = await get("collocates", { ...options, ...page }, signal);
  const rows = answer.collocates.map((row) => ({
    key: row.word,
    label: row.word,
    value: row.log_dice,
    href: address({ ...state, collocate: row.word }),
    cells: [figure(row.count), row.log_dice.toFixed(2), figure(row.frequency)],
  }));
  return {
    answer,
    title: [counted(answer.distinct, "collocate"), `within 5 tokens of ${counted(answer.frequency, "passage")}`],
    table: ranking(["Collocate", "Together", "logDice", "In all"], rows),
    exported: { route: "collocates", options, columns: ["word", "count", "frequency", "pmi", "log_dice"] },
  };
}

export async function cqlListing(state, signal) {
  const help = () => examples(pick(state, "view", "where"), sampleQueries(state.where));
  if (!state.cql) return notice("Ask for tokens by their lemma and part of speech", help());
  const listing = state.near ? collocates : matches;
  const page = { limit: SHOWN, offset: state.row_from };
  const [{ attributes }, { answer, title, table, exported }] = await Promise.all([corpus(), listing(state, page, signal)]);
  if (!answer.distinct) return [...notes(answer, state), notice("Nothing matches this query", "These show what can be asked:", help())];
  const groupings = [["word, in any case", undefined], ...attributes.map((name) => [name, name])];
  return [
    ...notes(answer, state),
    heading(
      ...title,
      choice("Group by", { ...state, row_from: undefined }, "attribute", groupings),
      exportButton({ ...exported, total: answer.distinct }),
    ),
    table,
    answer.distinct > SHOWN && pager(state, answer.distinct, SHOWN, "row_from"),
  ];
}
