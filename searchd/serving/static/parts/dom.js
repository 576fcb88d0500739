// The small parts of this page, beside those that both pages have.

import { element } from "../shared/dom.js";

export { counted, element, figure, highlighted, shape } from "../shared/dom.js";

const THREE_DIGITS = { minimumSignificantDigits: 3, maximumSignificantDigits: 3 };

/** A rate or a score: whole if it is large, and otherwise to three significant digits. */
export const rounded = (number) =>
  number.toLocaleString("en", number >= 100 || !number ? { maximumFractionDigits: 0 } : THREE_DIGITS);

export const sourceName = (source) => source.title || source.url || source.id;

export const pageOf = ({ fields }) => (fields?.page ? `, p. ${[fields.page].flat().join(", ")}` : "");

const END_KEPT = 14;

/** Where a passage is from. A long name loses its middle, since its end often tells it from its neighbours. */
export function sourceLabel(passage) {
  const name = sourceName(passage.document) + pageOf(passage);
  const letters = [...name];
  const piece = (...range) => element("span", {}, letters.slice(...range).join(""));
  return element("small.source", { title: name, dir: "auto" }, piece(0, -END_KEPT), piece(-END_KEPT));
}

export function notice(title, ...body) {
  const parts = body.map((part) => (typeof part === "string" ? element("p", {}, part) : part));
  return element("div", { class: "notice" }, element("h2", {}, title), parts);
}

export function heading(title, detail, ...actions) {
  const text = element("h2", {}, title, " ", element("small", {}, detail));
  return element("div", { class: "heading" }, text, actions);
}
