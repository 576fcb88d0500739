// What the page has been taught beyond the form: marks, selected examples and a loaded file. It is
// too long for an address, so the tab's storage keeps it, under the examples that were typed.

import { current, pairs } from "../../state.js";

const NOTHING = { format: "lra-relation", version: 1, examples: [], counter_examples: [], marks: [] };
const ROLES = ["first", "second"];

const typed = (state) => [...pairs(state.get("examples")), state.get("like")].filter(Boolean);
const keyOf = (state) => `taught ${JSON.stringify(typed(state))}`;

export const taught = (state = current()) => ({ ...NOTHING, ...JSON.parse(sessionStorage.getItem(keyOf(state))) });

export const keep = (relation, state = current()) => sessionStorage.setItem(keyOf(state), JSON.stringify(relation));

export const isEmpty = ({ examples, marks }) => examples.length + marks.length === 0;

/** What was taught outlives a change of the form, unless that starts on another relation altogether. */
export function carry(before, after) {
  const related = typed(before).length === 0 || typed(before).some((one) => typed(after).includes(one));
  if (related && !isEmpty(taught(before))) keep(taught(before), after);
}

export const pairOf = (statement) => ROLES.map((role) => [...statement.text].slice(...statement[role]).join(""));

export const overlap = (a, b) => a[0] < b[1] && b[0] < a[1];

const samePlace = (a, b) => a.text === b.text && ROLES.every((role) => overlap(a[role], b[role]));

export const markOn = (statement) => taught().marks.find((one) => samePlace(one, statement));

/** `right` is true or false, or null to take the mark away. */
export function mark({ text, first, second }, right) {
  const statement = { text, first, second };
  const others = taught().marks.filter((one) => !samePlace(one, statement));
  keep({ ...taught(), marks: right === null ? others : [...others, { right, ...statement }] });
}

export function addExample(statement, state) {
  const before = taught(state);
  keep({ ...before, examples: [...before.examples, { pair: pairOf(statement), sentences: [statement] }] }, state);
}

export const drop = (list, place) => keep({ ...taught(), [list]: taught()[list].toSpliced(place, 1) });
