// The pairs that a phrase joins. Those that are ticked become the examples of a search.

import { bar, counted, element, opener } from "../parts.js";
import { address, go } from "../state.js";

const TICKED = 3;

function row({ pair, count, pattern }, place, most) {
  const text = pair.join(":");
  const box = element("input", { type: "checkbox", name: "example", value: text, "aria-label": `Take ${text} as an example` });
  box.checked = place < TICKED;
  return element("li", {}, box, bar(count / most, opener(pair, undefined, pattern), counted(count, "passage")));
}

function search(list) {
  const examples = [...list.querySelectorAll(":checked")].map((box) => box.value).join(", ");
  go(address({ view: "find", examples }, ""));
}

export default {
  route: "pairs",
  title: "Which pairs does this phrase join?",
  about: "With no example in mind, give the words that would stand between the two, such as “was born in”. Then tick the pairs that are right.",
  examples: (_, phrases) => phrases.map((phrase) => [`X ${phrase} Y`, { phrase }]),

  question: (state) => state.get("phrase") && { phrase: state.get("phrase") },

  show({ results }) {
    const list = element("ol.card.joined", {}, results.map((one, place) => row(one, place, results[0].count)));
    return {
      summary: results.length ? counted(results.length, "pair") : "No pairs",
      tools: results.length > 0 && element("button", { click: () => search(list) }, "Find more like the ticked ones"),
      body: list,
    };
  },
};
