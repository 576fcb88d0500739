// Each view's form: filled from the state, read back into it, and carried from tab to tab.

import { address, current, pick } from "./state.js";

// What is chosen outside a form, and stays when it is sent.
const KEPT = ["where", "by", "scale", "plot", "sort", "context", "show", "attribute", "list"];
const KEPT_WITH_A_LEMMA = ["pos", "more"];

const formOf = (view) => document.getElementById(view);
const controls = (view) => [...formOf(view).querySelectorAll("input, select")];
const initial = (control) => control.defaultValue ?? control.options[0].value;
const tabs = [...document.querySelectorAll("nav a")];

for (const options of document.querySelectorAll("[data-matching]")) {
  options.append(document.getElementById("matching").content.cloneNode(true));
}

/** The values that a view's options have when the address does not give them. */
export const defaults = (view) =>
  Object.fromEntries(controls(view).filter((control) => control.type !== "checkbox").map((control) => [control.name, initial(control)]));

/** What differs from the defaults. Of two ticked boxes with one name, the later and stricter wins. */
function entered(view) {
  const changed = controls(view).filter((control) => (control.type === "checkbox" ? control.checked : control.value !== initial(control)));
  return Object.fromEntries(changed.map((control) => [control.name, control.value]));
}

// What was typed last, kept also while a tab without a place for it is open.
const carried = { subject: "", b: "", match: undefined, accents: undefined, within: undefined };

function carryFrom(view) {
  const typed = entered(view);
  for (const control of controls(view)) {
    if ("subject" in control.dataset) carried.subject = control.value;
    else if (control.name in carried) carried[control.name] = typed[control.name];
  }
  for (const tab of tabs) {
    const values = controls(tab.dataset.view).map((control) => [control.name, carried["subject" in control.dataset ? "subject" : control.name]]);
    tab.href = address({ view: tab.dataset.view, ...Object.fromEntries(values), where: current().where });
  }
}

let shown;

export function showForm(state) {
  for (const tab of tabs) {
    formOf(tab.dataset.view).hidden = tab.dataset.view !== state.view;
    tab.ariaCurrent = tab.dataset.view === state.view ? "page" : null;
  }
  // A new filter or page leaves alone what has been typed and not yet sent.
  const own = JSON.stringify([state.view, controls(state.view).map((control) => state[control.name])]);
  for (const control of own === shown ? [] : controls(state.view)) {
    const implied = control.value === "exact" && state.match === "written";
    if (control.type === "checkbox") control.checked = implied || state[control.name] === control.value;
    else control.value = state[control.name] ?? initial(control);
  }
  shown = own;
  carryFrom(state.view);
}

export function focusForm(view) {
  const [first] = controls(view);
  first.focus();
  first.select?.();
}

/** `go` opens an address. */
export function watchForms(go) {
  for (const { dataset: { view } } of tabs) {
    const form = formOf(view);
    form.addEventListener("input", () => carryFrom(view));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const before = current();
      const typed = entered(view);
      const kept = typed.lemma === before.lemma ? [...KEPT, ...KEPT_WITH_A_LEMMA] : KEPT;
      go(address({ view, ...typed, ...pick(before, ...kept) }));
    });
    form.querySelector(".options")?.addEventListener("change", ({ target }) => {
      const [lemma, exact, written] = form.querySelectorAll("[name=match]");
      if (target === lemma) exact.checked = written.checked = false;
      if (target === exact || target === written) lemma.checked = false;
      if (target === written && written.checked === false) exact.checked = false;
      if (target === exact && !exact.checked) written.checked = false;
      carryFrom(view);
      if (form.checkValidity()) form.requestSubmit();
    });
  }
}
