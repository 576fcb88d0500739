// The missing word of an analogy.

import { bar, element, opener } from "../parts.js";
import { limit, pairs, side } from "../state.js";

export default {
  route: "complete",
  title: "Which word completes the analogy?",
  about: "Give one or more example pairs and one word, and get the likeliest partners for it.",
  examples: (samples) =>
    samples.map(({ description, pairs: [one, other, last] }) => [description, { examples: `${one}, ${other}`, word: last.split(":")[0] }]),

  question: (state) =>
    state.get("examples") &&
    state.get("word") && { examples: pairs(state.get("examples")), ...side(state), ...limit(state) },

  showsMethod: true,

  show({ results }, { examples, first, second }) {
    const pair = (word) => [first ?? word, second ?? word];
    const row = ({ word, score }) => element("li", {}, bar(score, opener(pair(word), word)));
    return {
      summary: `${examples.join(", ")} :: ${pair("?").join(":")}`,
      body: results.length > 0 &&
        element("div.card", {},
          element("p.faint", {}, "Each word has its chance of being the one, and opens its passages."),
          element("ol", {}, results.map(row))),
    };
  },
};
