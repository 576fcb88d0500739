// The one-to-one mapping between two domains.

import { bar, element, opener } from "../parts.js";
import { terms } from "../state.js";

const reason = ({ source, target, score }) =>
  element("li", {}, opener(source), " :: ", opener(target), " ", element("small", {}, score.toFixed(2)));

function row({ source, target, score, support }) {
  if (target === null) return element("li", {}, element("p.under", {}, `${source} is left over`));
  return element("li", {},
    element("div", {}, bar(score, opener([source, target], `${source} → ${target}`))),
    support.length
      ? element("ul.under", { "aria-label": "Supported by" }, support.map(reason))
      : element("p.faint.under", {}, "No relation supports this match."));
}

export default {
  route: "map",
  title: "What corresponds to what?",
  about: "Give the terms of two domains, and get the mapping that best keeps their relations.",
  examples: (samples) =>
    samples.slice(0, 3).map(({ description, pairs: [one, other] }) =>
      [description, { source: one.replace(":", ", "), target: other.split(":").reverse().join(", ") }]),

  question: (state) =>
    state.get("source") &&
    state.get("target") && { source: terms(state.get("source")), target: terms(state.get("target")) },

  show: ({ mapping, unmatched, exact }) => ({
    summary: exact ? "The best mapping" : "The best mapping found, of too many to try",
    body: [
      element("ol.lines.matches", {}, mapping.map(row)),
      unmatched.length > 0 && element("p.part", {}, `Left over in the target: ${unmatched.join(", ")}.`),
    ],
  }),
};
