// The commonest words and n-grams.

import { get } from "../api.js";
import { ranking } from "../parts/charts.js";
import { exportButton } from "../parts/csv.js";
import { counted, figure, heading, notice } from "../parts/dom.js";
import { examples, notes, pager } from "../parts/links.js";
import { perMillion, spread } from "../parts/rates.js";
import { address, pick } from "../state.js";

const SHOWN = 25;
const LONGEST = 5;
const MOST_EXPORTED = 100000;

export const LIST = ["pattern", "length", "place", "within", "dispersion", "where", "from"];

export const passagesOf = (q, state) => address({ view: "query", q, match: "exact", ...pick(state, "within", "where") });

export async function wordList(state, signal) {
  const given = (state.pattern ?? "").split(/\s+/).filter(Boolean);
  const length = Math.max(Math.min(Number(state.length) || 1, LONGEST), given.length);
  const stars = Array(length - given.length).fill("*");
  const q = (state.place === "last" ? [...stars, ...given] : [...given, ...stars]).join(" ");
  const options = { q, match: "exact", ...pick(state, "within", "dispersion", "where") };
  const { headings, keys, cells } = spread(state);
  const [listing, all] = await Promise.all([
    get("phrases", { ...options, limit: SHOWN, offset: state.from }, signal).catch((error) => {
      if (error.limit !== "groups" && error.limit !== "time") throw error;
    }),
    get("count", { q: "*", ...pick(state, "where") }, signal),
  ]);
  const kind = length === 1 ? "word" : `${length}-gram`;
  if (!listing) {
    const narrower = examples(state, ["of", "the", "un*"].map((pattern) => [pattern, "", { pattern }]));
    return notice(`There are too many different ${kind}s to count them all at once`, "Add a filter, or give a word or pattern that they must have:", narrower);
  }
  if (!listing.count) return [...notes(listing, { ...state, view: "query", q }), notice(`No ${kind} matches`, "Check the pattern, and any filter.")];
  const rows = listing.phrases.map((phrase) => ({
    label: phrase.written ?? phrase.text,
    value: phrase.count,
    href: passagesOf(phrase.text, state),
    cells: [figure(phrase.count), perMillion(phrase.count, all.count), ...cells(phrase)],
  }));
  return [
    ...notes(listing, { ...state, view: "query", q }),
    heading(
      counted(listing.distinct, `different ${kind}`),
      `in ${counted(listing.count, "occurrence")}`,
      exportButton({ route: "phrases", options, columns: ["count", "text", "written", ...keys], total: listing.distinct, limit: MOST_EXPORTED }),
    ),
    ranking([length === 1 ? "Word" : kind, "Count", "Per million", ...headings], rows),
    pager(state, listing.distinct, SHOWN, "from"),
  ];
}
