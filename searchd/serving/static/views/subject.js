// What the views of phrases, breakdowns and concordances all ask about.

import { defaults } from "../forms.js";
import { pick } from "../state.js";

const MATCHING = ["match", "accents", "within", "where"];
export const PAIR = ["a", "b", "min_gap", "max_gap", ...MATCHING];
export const QUERY = ["q", ...MATCHING];
export const CQL = ["cql", "within", "where"];
export const WINDOW = ["word", "second", "kind", "window", "side", ...MATCHING];

/** The options of a route for the state's pair or query; undefined until there is one. */
export function subject(state) {
  if (state.view === "cql") return state.cql ? pick(state, ...CQL) : undefined;
  if (state.view === "query") return state.q ? pick(state, ...QUERY) : undefined;
  // The form's default includes adjacent words, and that of the routes does not.
  return state.a && state.b ? pick({ ...defaults("pair"), ...state }, ...PAIR) : undefined;
}

/** The options of a route for what collocates are sought of, and a name for it. */
export function node(state) {
  const around = pick(state, "window", "side", ...MATCHING);
  if (state.second) {
    const gaps = pick(defaults("pair"), "min_gap", "max_gap");
    return { options: { a: state.word, b: state.second, ...gaps, ...around }, name: `${state.word} … ${state.second}` };
  }
  return { options: { [state.kind === "query" ? "q" : "word"]: state.word, ...around }, name: state.word };
}
