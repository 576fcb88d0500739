// Exporting results. No cell can run as a formula when a spreadsheet opens the file.

import { get } from "../api.js";
import { download, element, figure } from "../shared/dom.js";

export const MOST_ROWS = 10000;

function cell(value) {
  value ??= "";
  if (typeof value === "number") return String(value);
  const inert = /^\s*[=+\-@＝＋－＠]/.test(value) ? `'${value}` : value;
  return `"${inert.replaceAll('"', '""')}"`;
}

/** A name that is taken gets `field_` before it, as in the terminal's exports. */
function fieldHeading(name, columns, names) {
  let heading = name;
  while (columns.includes(heading) || (heading !== name && names.includes(heading))) heading = `field_${heading}`;
  return cell(heading);
}

function save(name, columns, rows) {
  const fields = rows.map((row) => new Map(Object.entries(row.fields ?? {})));
  const names = [...new Set(fields.flatMap((own) => [...own.keys()]))].sort();
  const header = [...columns, ...names.map((field) => fieldHeading(field, columns, names))];
  const values = (row, at) => [...columns.map((key) => row[key]), ...names.map((field) => [fields[at].get(field) ?? []].flat().join("; "))];
  const lines = [header.join(","), ...rows.map((row, at) => values(row, at).map((value) => cell(value)).join(","))];
  // Without the byte-order mark, Excel reads the file in a legacy code page.
  const file = new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" });
  download(`${name}.csv`, file);
}

/** A button that saves the `rows` of a route's answer. Its label says so when `limit` cuts them. */
export function exportButton({ route, rows = (answer) => answer[route], options, columns, total, limit = MOST_ROWS, send = (asked) => get(route, asked) }) {
  const label = total > limit ? `Export first ${figure(limit)} as CSV` : "Export CSV";
  const button = element("button", { type: "button" }, label);
  button.addEventListener("click", async () => {
    button.disabled = true;
    try {
      const answer = await send({ ...options, limit });
      save(route, columns, rows(answer).map((row) => ({ ...row.document, ...row })));
      button.textContent = label;
    } catch (error) {
      button.textContent = "Export failed; try again";
      button.title = error.message;
    }
    button.disabled = false;
  });
  return button;
}
