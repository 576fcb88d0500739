// The filter on the documents' fields. It is part of the address, and goes with every question.

import { filterForm } from "./shared/filter.js";
import { ask } from "./shared/request.js";
import { address, current, go } from "./state.js";

const form = document.getElementById("filter");
const show = filterForm(form, {
  values: async (field) => (await ask("values", { field })).results,
  addressOf: (where) => address({ where }),
  go,
});

/** The question for a route, with the filter if there is one. */
export function filtered(question) {
  const where = current().getAll("where");
  return where.length ? { ...question, where } : question;
}

export const showFilter = (fields) => show(current().getAll("where"), fields);
