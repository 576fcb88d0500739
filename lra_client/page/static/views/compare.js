// How alike the relations of two pairs are, and why.

import { bar, card, definition, element, fit, opener, quotation, spaced } from "../parts.js";

/** "X s Y" is "X's Y". */
const readable = (words) => words.replace(/ s(?= |$)/g, "'s");

const filled = (pattern, [X, Y]) =>
  pattern.split(" ").map((word) => (word === "X" ? X : word === "Y" ? Y : word)).join(" ");

function about(pair, { relations, definitions, phrases }) {
  const own = (list) => list.filter((one) => String(one.pair) === String(pair));
  const [relation, joining] = [relations[pair.join(":")], own(phrases)];
  return card(opener(pair),
    relation && fit(relation),
    own(definitions).map(definition),
    element("p.faint", {}, joining.length ? "Commonest phrases" : "No short phrase joins the two."),
    joining.map(({ text, count }) =>
      bar(count / joining[0].count, text, count.toLocaleString("en"))));
}

function patternRow({ pattern, share, occurrences }, most) {
  const seen = occurrences.map(({ pair, count }) =>
    [opener(pair, readable(filled(pattern, pair)), pattern), ` (${count.toLocaleString("en")})`]);
  return element("li", {},
    element("div", {}, bar(share / most, readable(pattern), share.toFixed(3)), element("p.faint.under", {}, spaced(seen, ", "))),
    element("div", {}, occurrences.flatMap(({ passages }) => passages).map((one) => quotation(one))));
}

const alternate = ({ left, right, cosine }) =>
  bar(cosine, [opener(left), " :: ", opener(right)], cosine.toFixed(3));

export default {
  route: "explain",
  title: "How alike are two relations?",
  about: "Get the similarity of two pairs, with the relations, patterns and passages behind it.",
  examples: (samples) => samples.map(({ description, pairs: [left, right] }) => [description, { left, right }]),

  question: (state) =>
    state.get("left") && state.get("right") && { left: state.get("left"), right: state.get("right") },

  showsMethod: true,

  show(answer) {
    const { left, right, score, patterns } = answer;
    const parts = Object.entries(answer.parts).sort(([, one], [, other]) => other - one);
    const averaged = answer.comparisons.filter((one) => one.counted && one.cosine !== null);
    const most = Math.max(...patterns.map(({ share }) => share));
    return {
      summary: `Similarity ${score.toFixed(3)}`,
      body: [
        element("div.columns", {},
          about(left, answer),
          about(right, answer),
          score !== 0 && parts.length > 0 &&
            card("Parts of the score", parts.map(([name, part]) => bar(part, name, part.toFixed(3)))),
          averaged.length > 0 && card("Cosines in the average", averaged.map(alternate))),
        patterns.length > 0 && [
          element("h3.part", {}, "Patterns that contribute most"),
          element("ol.lines.patterns", {}, patterns.map((one) => patternRow(one, most))),
        ],
      ],
    };
  },
};
