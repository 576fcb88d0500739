// The forms that the words of a question matched, so that France is seen among the francs.

import { get } from "../api.js";
import { address, pick } from "../state.js";
import { element, figure } from "./dom.js";

const SHOWN = 8;
const ONE_WORD = /^[\p{L}\p{N}\p{M}]+$/u;

function line(word, forms, state) {
  const links = forms.slice(0, SHOWN).flatMap((form, place) => [
    place ? ", " : "",
    element("a", { href: address({ view: "query", q: form.word, match: "exact", ...pick(state, "where") }) }, form.word),
    ` (${figure(form.count)})`,
  ]);
  const all = address({ view: "query", q: word, ...pick(state, "match", "accents", "where") });
  const rest = forms.length > SHOWN ? [" and ", element("a", { href: all }, `${figure(forms.length - SHOWN)} more`)] : [];
  return element("li", {}, `“${word}” matches `, ...links, ...rest);
}

/** A line for each of the words that matches more than itself. */
export async function matchedForms(typed, state, signal) {
  const words = [...new Set(typed.map((word) => word.trim()))].filter((word) => ONE_WORD.test(word));
  const options = { ...pick(state, "match", "accents", "where"), forms: true };
  const answers = await Promise.all(words.map((q) => get("count", { q, ...options }, signal)));
  const lines = words.flatMap((word, place) => {
    const forms = answers[place].forms ?? [];
    return forms.some((form) => form.word.toLowerCase() !== word.toLowerCase()) ? [line(word, forms, state)] : [];
  });
  return lines.length ? [element("ul", { class: "forms faint", "aria-label": "Forms" }, lines)] : [];
}
