// A filter on the documents' fields: a row to add a condition, and a chip for each that holds.

import { counted, element, fill } from "./dom.js";

export function describe(condition) {
  const [, name, wanted] = condition.match(/^([^:]*):?(.*)$/s);
  return wanted ? `${name}: ${wanted}` : `no ${name}`;
}

/**
 * Fills `form`, and returns a function that shows the conditions `where` on an index with `fields`.
 * `values(field)` gives its commonest, each a `value` with its `words`. `addressOf(where)` is that of
 * the present view under other conditions, and `go` opens an address.
 */
export function filterForm(form, { values, addressOf, go }) {
  const field = element("select", { name: "field", "aria-label": "Field" });
  const value = element("input", { name: "value", "aria-label": "Value", list: "values", required: "", autocapitalize: "off", autocomplete: "off" });
  const suggestions = element("datalist", { id: "values" });
  const chips = element("ul", { id: "filters" });
  const adding = element("span.adding", { hidden: "" },
    element("label", {}, "Only where ", field),
    element("label", {}, "is ", value),
    element("button", { "aria-label": "Add filter" }, "Add"));
  form.prepend(adding, suggestions, chips);

  let conditions = [];
  let suggestedFor;
  const hint = () => (value.placeholder = field.value === "year" ? "2004 or 2001..2005" : "a value; * is any text");

  async function suggest() {
    const name = field.value;
    if (name === suggestedFor) return;
    fill(suggestions);
    // Suggestions are a convenience: without them a value can still be typed.
    const groups = await values((suggestedFor = name)).catch(() => []);
    if (name === "year") groups.sort((one, other) => one.value - other.value);
    const options = groups.map((group) => element("option", { value: group.value }, counted(group.words, "word")));
    if (name === suggestedFor) fill(suggestions, options);
  }

  function chip(condition) {
    const href = addressOf(conditions.filter((other) => other !== condition));
    const label = `Remove the filter ${describe(condition)}`;
    return element("li", {}, element("a", { href, "aria-label": label }, describe(condition), " ×"));
  }

  field.addEventListener("change", () => {
    value.value = "";
    hint();
    suggest();
  });
  value.addEventListener("focus", suggest);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const added = `${field.value}:${value.value.trim()}`;
    value.value = "";
    go(addressOf([...new Set([...conditions, added])]));
  });

  return (where, fields = []) => {
    conditions = where;
    fill(chips, where.map(chip));
    if (!field.length) fill(field, fields.map((name) => element("option", { value: name }, name)));
    adding.hidden = !field.length;
    hint();
  };
}
