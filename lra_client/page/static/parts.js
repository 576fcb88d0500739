// The pieces that views are made of.

import { element } from "./shared/dom.js";
import { address } from "./state.js";

export { counted, element, fill } from "./shared/dom.js";

export const spaced = (items, between) => items.map((item, at) => [at > 0 && between, item]);

/** A message of the server's, which puts commands in backticks, as a sentence. */
const sentence = (text) =>
  (text[0].toUpperCase() + text.slice(1))
    .split("`")
    .map((part, at) => (at % 2 ? element("code", {}, part) : part));

export const notes = (list) =>
  list.length > 0 &&
  element("ul.notes", { "aria-label": "Notes" }, list.map((note) => element("li", {}, sentence(note))));

export function fault(error, retry) {
  const lasting = error.status === 422 && error.limit !== "time";
  return element("div.notice.fault", { role: "alert" },
    element("h2", {}, lasting ? "This cannot be asked" : "There is no answer"),
    element("p", {}, sentence(error.message)),
    !lasting && element("button", { click: retry }, "Try again"));
}

export const loading = (excuse = "Still working. A new filter or a changed index is learnt first, which can take minutes.") =>
  element("div.loading", {}, element("div", {}), element("div", {}), element("div", {}),
    element("p.faint", {}, excuse));

export const heading = (text, ...tools) => element("div.heading", {}, element("h2", {}, text), tools);

export const card = (title, ...content) => element("div.card", {}, element("h3", {}, title), content);

/** A figure with a bar behind it, for a share from 0 to 1. */
export function bar(share, label, figure = share.toFixed(2)) {
  const node = element("div.bar", {}, element("span", {}, label), " ", element("span.figure", {}, figure));
  node.style.setProperty("--share", `${100 * Math.max(share, 0)}%`);
  return node;
}

/** A link that opens a pair's passages: all of them, or those in one pattern. */
export function opener([a, b], text = [`${a}:`, element("wbr", {}), b], pattern = "") {
  const href = address({ a, b, pattern, offset: "" });
  return element("a.pair", { href, "aria-haspopup": "dialog", "data-opens": "" }, text);
}

export const openers = (list) => spaced(list.map((pair) => opener(pair)), ", ");

export function cited(source, linked) {
  const title = source.title || source.id;
  const outward = { href: source.url, target: "_blank", rel: "noreferrer" };
  const link = linked && /^https?:\/\//i.test(source.url);
  return element("cite", {}, link ? element("a", outward, title) : title);
}

export const quotation = ({ left, match, right, document: source }, linked = false) =>
  element("p.quotation", { dir: "auto" }, left, element("mark", {}, match), right, " ", cited(source, linked));

/** How well a pair fits one of the inventory's relations. */
export const fit = (relation) =>
  element("div", {},
    bar(relation.score, relation.description + (relation.reversed ? " (reversed)" : "")),
    element("p.faint.under", {}, `${relation.family}: `,
      element("a", { href: address({ view: "find", relation: relation.name }, ""), title: "Find pairs" },
        relation.name),
      ", like ", openers(relation.examples)));

export const definition = ({ word, text }) =>
  element("p.quotation", {}, element("b", {}, word), `: ${text} `, element("cite", {}, "WordNet"));
