// Rates with their confidence intervals, and the columns of dispersion.

import { element, figure, rounded } from "./dom.js";

const Z = 1.959963984540054;

export const interval = (rate) => `${rounded(rate.per_million_low)} to ${rounded(rate.per_million_high)}`;

/** A count's rate per million. Its title is the 95% interval, by Wilson's formula as in /frequency. */
export function perMillion(count, words) {
  const margin = Z * Math.sqrt(count * Math.max(1 - count / words, 0) + (Z * Z) / 4);
  const [low, high] = [-margin, margin].map((side) => (1e6 * (count + (Z * Z) / 2 + side)) / (words + Z * Z));
  const title = `95% interval: ${interval({ per_million_low: count && low, per_million_high: high })}`;
  return element("abbr", { title }, rounded((1e6 * count) / words));
}

/** Headings, keys and cells for range and DP: none unless the state asks for them. */
export const spread = ({ dispersion }) => ({
  headings: dispersion ? ["Documents", "DP"] : [],
  keys: dispersion ? ["range", "dp"] : [],
  cells: (row) => (dispersion ? [figure(row.range), row.dp?.toFixed(2) ?? "–"] : []),
});
