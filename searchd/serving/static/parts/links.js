// The small groups of links that several views have.

import { address } from "../state.js";
import { element, figure } from "./dom.js";

export const linkButton = (label, state) => element("a", { class: "button", href: address(state) }, label);

/** `list` may be a promise, so that a first screen does not wait for what is drawn from the corpus, or fail with it. */
export function examples(base, list) {
  const node = element("ul", { class: "examples" });
  const item = ([label, meaning, state]) => {
    const link = element("a", { href: address({ ...base, ...state }), class: "code" }, label);
    return element("li", {}, link, element("small", {}, meaning));
  };
  Promise.resolve(list).then((rows) => node.append(...rows.map(item)), () => node.remove());
  return node;
}

/** A row of alternatives, each a label and a value for `state[key]`. */
export function choice(title, state, key, alternatives) {
  const links = alternatives.map(([label, value]) => {
    const chosen = value === state[key] ? "true" : undefined;
    return element("a", { href: address({ ...state, [key]: value }), "aria-current": chosen }, label);
  });
  return element("span", { class: "choice", role: "group", "aria-label": title }, element("small", {}, title), links);
}

export function pager(state, total, size, key = "offset") {
  const offset = Number(state[key] ?? 0);
  const link = (label, to) => linkButton(label, { ...state, [key]: to || undefined });
  const range = `${figure(Math.min(offset + 1, total))} to ${figure(Math.min(offset + size, total))} of ${figure(total)}`;
  return element(
    "div",
    { class: "pager" },
    offset > 0 && link("Previous", Math.max(offset - size, 0)),
    element("span", { class: "faint" }, range),
    offset + size < total && link("Next", offset + size),
  );
}

const REMEDIES = [
  [/With syntax=query, phrases and operators count\.$/, "Use the operators", { syntax: "query", offset: undefined }],
  [/With match=written, punctuation and letter case count\.$/, "Match case and punctuation", { match: "written" }],
  [/Set min_gap=0 to include adjacent words\.$/, "Include adjacent words", { min_gap: undefined }],
];

/** The server's notes on an answer. Where one names an option of the routes, a link sets it. */
export function notes(answer, state) {
  const items = (answer.notes ?? []).map((note) => {
    const [pattern, label, change] = REMEDIES.find(([remedy]) => remedy.test(note)) ?? [];
    if (!pattern) return element("li", {}, note);
    return element("li", {}, note.replace(pattern, ""), element("a", { href: address({ ...state, ...change }) }, label));
  });
  return items.length ? [element("ul", { class: "notes", "aria-label": "Notes" }, items)] : [];
}
