// The missing word of an analogy.

import { bar, element, opener } from "../parts.js";
import { limit, pairs, side } from "../state.js";

export default {
  route: "complete",
  title: "Which word completes the analogy?",
  about: "Give one or more example pairs and one word, and get the likeliest partners for it.",
  examples: [
    ["A capital", { examples: "france:paris", word: "norway" }],
    ["A past tense", { examples: "walk:walked, take:took", word: "swim" }],
    ["The country of a capital", { examples: "france:paris, japan:tokyo", word: "lima", side: "second" }],
  ],

  question: (state) =>
    state.get("examples") &&
    state.get("word") && { examples: pairs(state.get("examples")), ...side(state), ...limit(state) },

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
