// A sentence with its two members marked, and the controls that move their ends.

import { highlighted } from "../../shared/dom.js";
import { element, fill } from "../../parts.js";
import { overlap } from "./taught.js";

const WORD = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}\p{M}]+/gu;

export const codePoints = (text) => [...text].length;

export function withMembers({ text, first, second }) {
  const spans = [[...first, "first"], [...second, "second"]];
  return highlighted(text, spans.sort((a, b) => a[0] - b[0]));
}

export function wordSpans(text) {
  let [units, at] = [0, 0];
  return [...text.matchAll(WORD)].map(({ 0: word, index }) => {
    at += codePoints(text.slice(units, index));
    units = index;
    return [at, at + codePoints(word)];
  });
}

/** The statement with one end of a member a word further, or null where there is no room. */
function moved(statement, role, end, step) {
  const places = wordSpans(statement.text).map((word) => word[end]);
  const now = statement[role][end];
  const next = step > 0 ? places.find((at) => at > now) : places.findLast((at) => at < now);
  const span = statement[role].with(end, next);
  const other = statement[role === "first" ? "second" : "first"];
  return span[0] < span[1] && !overlap(span, other) ? { ...statement, [role]: span } : null;
}

/** `finish` gets the corrected statement, or null if it was left as it is. */
export function corrector(statement, finish) {
  const sentence = element("p.quotation", { dir: "auto", "aria-live": "polite" }, withMembers(statement));
  const show = (changed) => changed && fill(sentence, withMembers((statement = changed)));
  const arrows = (role, end, name) => [[-1, "←", "back"], [1, "→", "on"]].map(([step, sign, way]) =>
    element("button", {
      type: "button",
      "aria-label": `Move the ${role} member's ${name} ${way}`,
      click: () => show(moved(statement, role, end, step)),
    }, sign));
  const controls = (role) =>
    element("span.ends", {}, arrows(role, 0, "start"), element(`mark.${role}`, {}, role), arrows(role, 1, "end"));
  const swap = () => show({ ...statement, first: statement.second, second: statement.first });
  return element("form.corrector", {
    "aria-label": "Correct the members",
    submit: (event) => (event.preventDefault(), finish(statement)),
    keydown: (event) => (event.stopPropagation(), event.key === "Escape" && finish(null)),
  }, sentence,
    element("div.options", {}, controls("first"), controls("second"),
      element("span.ends", {},
        element("button", { type: "button", click: swap }, "Swap"),
        element("button.right", {}, "This is right"),
        element("button", { type: "button", click: () => finish(null) }, "Cancel"))));
}
