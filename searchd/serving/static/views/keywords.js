// The words that mark some text off from the rest, from other text, or from a frequency list.

import { corpus, get } from "../api.js";
import { commonValues, describe } from "../filters.js";
import { defaults } from "../forms.js";
import { ranking } from "../parts/charts.js";
import { exportButton } from "../parts/csv.js";
import { counted, element, figure, heading, notice, rounded } from "../parts/dom.js";
import { examples, linkButton, notes, pager } from "../parts/links.js";
import { perMillion, spread } from "../parts/rates.js";
import { ask } from "../shared/request.js";
import { address, pick } from "../state.js";
import { passagesOf } from "./lists.js";

const SHOWN = 25;
const SUGGESTED = 6;
const OPTIONS = ["measure", "direction", "reference", "min_count", "stop", "dispersion", "where"];

export const KEYWORDS = [...OPTIONS, "list", "from"];

// An address cannot hold a file, so it only says which one was chosen.
let list;

function decoded(bytes) {
  const marked = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]];
  try {
    return new TextDecoder(marked, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function listChooser(state) {
  async function change({ target: { files: [file] } }) {
    if (!file) return;
    list = { key: `${file.size}-${file.lastModified}`, name: file.name, text: decoded(new Uint8Array(await file.arrayBuffer())) };
    history.pushState(null, "", address({ ...state, list: list.key, reference: undefined, from: undefined }));
    dispatchEvent(new PopStateEvent("popstate"));
  }
  const chooser = element("label", {}, "Compare with a frequency list ", element("input", { type: "file", change }));
  return element("p", { class: "chooser" }, chooser, state.list && linkButton("Without the list", { ...state, list: undefined, from: undefined }));
}

const advice = (text, command) => element("p", {}, text, element("code", {}, command), ".");

async function invitation(state, signal) {
  const title = "Find the words that mark some documents off from the rest";
  const { fields, format } = await corpus();
  if (format === 1) return notice(title, advice("This index has no fields to choose documents by. Rewrite it with ", "searchd upgrade"));
  const lists = await Promise.all(
    fields.map(async (field) => {
      const groups = await commonValues(field, SUGGESTED, signal);
      const parts = groups.map(({ value, words }) => [describe(`${field}:${value}`), counted(words, "word"), { where: [`${field}:${value}`] }]);
      return groups.length > 1 ? parts : [];
    }),
  );
  if (!lists.flat().length) return notice(title, advice("No field tells these documents apart. Keep one, such as a genre or an author, with ", "searchd index --keep-field NAME"));
  return notice(title, "Choose the documents with a filter, such as one of these:", examples(state, lists.flat()));
}

async function listing(state, signal) {
  const isListed = state.list && !state.reference;
  if (isListed && state.list !== list?.key) return notice("Choose the frequency list again", "The page does not keep files.");
  if (!state.where.length && !state.reference && !isListed) return invitation(state, signal);
  const options = pick({ ...defaults("keywords"), ...state }, ...OPTIONS);
  const send = (asked, until) => (isListed ? ask("keywords", { ...asked, frequencies: list.text }, until) : get("keywords", asked, until));
  const answer = await send({ ...options, limit: SHOWN, offset: state.from }, signal);
  const isNegative = options.direction === "negative";
  if (!answer.words) return notice("No document passes this filter", "Check its value, or remove it.");
  if (!answer.distinct) return notice(`No word is ${isNegative ? "rarer" : "commoner"} here than in the reference`, "Try a lower minimum count.");
  const { headings, keys, cells } = spread(state);
  const rows = answer.keywords.map((row) => ({
    label: row.word,
    value: isNegative && options.measure === "simple_maths" ? 1 / row.score : Math.abs(row.score),
    href: passagesOf(row.word, state),
    cells: [rounded(row.score), row.log_ratio.toFixed(2), perMillion(row.count, answer.words), perMillion(row.other_count, answer.other_words), figure(row.count), ...cells(row)],
  }));
  const columns = ["word", "count", "other_count", "score", "log_ratio", ...keys];
  const name = isListed ? list.name : state.reference && describe(state.reference);
  const other = figure(answer.other_words);
  return [
    ...notes(answer, state),
    heading(
      counted(answer.distinct, isNegative ? "negative keyword" : "keyword"),
      `of ${counted(answer.words, "word")}, against ${name ? `the ${other} of ${name}` : `the other ${other}`}`,
      exportButton({ route: "keywords", options, columns, total: answer.distinct, send }),
    ),
    ranking(["Keyword", "Score", "Log ratio", "Per million", "Per million elsewhere", "Count", ...headings], rows),
    pager(state, answer.distinct, SHOWN, "from"),
  ];
}

export async function keywords(state, signal) {
  // A list that cannot be read must leave a way to choose another.
  const shown = await listing(state, signal).catch((error) => {
    if (!state.list || ![413, 422].includes(error.status)) throw error;
    return notice("This cannot be answered as asked", error.message);
  });
  return [shown, listChooser(state)].flat();
}
