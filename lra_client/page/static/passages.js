// The dialog with a pair's passages, which opens over any view.

import { ask } from "./shared/request.js";
import { filtered } from "./filters.js";
import { counted, element, fault, fill, loading, notes, quotation } from "./parts.js";
import { address, current, go } from "./state.js";

const PAGE = 20;
export const CLOSED = { a: "", b: "", pattern: "", offset: "" };

const dialog = document.getElementById("passages");
const title = document.getElementById("passages-title");
const body = document.getElementById("concordance");
let asking = null;

dialog.addEventListener("close", () => !dialog.open && current().has("a") && go(address(CLOSED)));
dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());

export async function showPassages() {
  const { a, b = "", pattern, offset = 0 } = Object.fromEntries(current());
  asking?.abort();
  if (a === undefined) return dialog.close();
  const { signal } = (asking = new AbortController());
  title.textContent = `Passages of ${a}:${b}` + (pattern ? ` as “${pattern}”` : "");
  if (dialog.open) body.focus();
  else dialog.showModal();
  fill(body, loading());
  try {
    const page = await ask("passages", filtered({ a, b, pattern, offset, limit: PAGE }), signal);
    if (!signal.aborted) fill(body, listing(page, Number(offset)));
  } catch (error) {
    if (!signal.aborted) fill(body, fault(error, showPassages));
  }
}

function listing({ count, counted: reach, passages, notes: remarks }, offset) {
  const end = offset + passages.length;
  const turn = (text, to) => element("a.button", { href: address({ offset: to }) }, text);
  const within = "max_gap" in reach ? ` with at most ${reach.max_gap} words between the two` : "";
  return [
    element("p.faint", { role: "status" }, `The corpus has ${counted(count, "passage")}${within}.`),
    notes(remarks),
    element("ol.lines", {}, passages.map((passage) => element("li", {}, quotation(passage, true)))),
    passages.length < count &&
      element("div.pager", {},
        offset > 0 && turn("Previous", Math.max(Math.min(offset, count) - PAGE, 0)),
        passages.length > 0 && `${offset + 1} to ${end} of ${count.toLocaleString("en")}`,
        end < count && turn("Next", end)),
  ];
}
