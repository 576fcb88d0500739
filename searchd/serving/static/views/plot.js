// Where the passages fall: in all the text, and in the documents that have the most.

import { get } from "../api.js";
import { strip } from "../parts/charts.js";
import { counted, element, sourceName } from "../parts/dom.js";
import { pager } from "../parts/links.js";
import { address } from "../state.js";

const SHOWN = 10;
const BINS = 200;
const MOST_DOCUMENTS = 10000;

function row(name, found) {
  const sizes = `${counted(found.count, "passage")} in ${counted(found.words, "word")}`;
  return element("li", {}, element("span", {}, name, " ", element("small", {}, sizes)), strip(found.bins, `Where the ${sizes} fall`));
}

export async function plot(asked, state, signal) {
  const answer = await get("dispersion", { ...asked, bins: BINS, limit: SHOWN, offset: state.from }, signal);
  const documents = answer.documents.map((found) =>
    row(element("a", { href: address({ ...state, document: found.document.number }), dir: "auto" }, sourceName(found.document)), found),
  );
  return [
    element("ol", { class: "card strips" }, row(element("b", {}, "All the text"), answer), documents),
    answer.range > SHOWN && pager(state, Math.min(answer.range, MOST_DOCUMENTS), SHOWN, "from"),
  ];
}
