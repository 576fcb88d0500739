// What the relation of each pair is.

import { card, counted, definition, element, fit, opener, quotation } from "../parts.js";
import { address, pairs } from "../state.js";

function naming({ pair, relations, fits, definition: defined, count, evidence }) {
  const alike = address({ view: "find", examples: pair.join(":") }, "");
  return card([opener(pair), " ", element("small", {}, counted(count, "passage"))],
    relations.length > 0 && !fits && element("p", {}, element("b", {}, "No name fits."), " These come nearest:"),
    relations.length ? relations.map(fit) : element("p", {}, "There is no evidence of any relation."),
    defined && definition(defined),
    evidence && quotation(evidence),
    relations.length > 0 && element("p", {}, element("a", { href: alike }, `Find pairs like ${pair.join(":")}`)));
}

export default {
  route: "relation",
  title: "How are two words related?",
  about: "Get the named relations that a pair fits best, with other pairs that are like it.",
  examples: (samples) => samples.map(({ pairs: [pair] }) => [`How is ${pair.replace(":", " related to ")}?`, { pairs: pair }]),

  question: (state) => state.get("pairs") && { pairs: pairs(state.get("pairs")) },

  show: ({ results }) => ({
    summary: `The relations of ${counted(results.length, "pair")}`,
    body: element("div.columns", {}, results.map(naming)),
  }),
};
