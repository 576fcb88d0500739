// The filters on the documents' fields, which every view but that of similar words shares.

import { corpus, get } from "./api.js";
import { filterForm } from "./shared/filter.js";
import { address, current } from "./state.js";

export { describe } from "./shared/filter.js";

const SUGGESTED = 500;
const form = document.getElementById("filter");
let show;

/** A field's values that hold the most text, each with its `words`. */
export const commonValues = async (by, limit, signal) =>
  (await get("frequency", { q: "*", by, sort: "count", limit }, signal)).groups.filter((group) => group.value);

/** `go` opens an address. */
export function watchFilters(go) {
  show = filterForm(form, {
    values: (field) => commonValues(field, SUGGESTED),
    addressOf: (where) => address({ ...current(), where, offset: undefined, from: undefined }),
    go,
  });
}

export async function showFilters(state, applies) {
  show(state.where);
  form.hidden = !applies;
  const info = await corpus().catch(() => ({ fields: [] }));
  show(current().where, info.fields);
  document.getElementById("upgrade").hidden = info.format !== 1;
}
