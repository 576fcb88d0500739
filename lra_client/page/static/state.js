// All that the page shows follows from its address, so any view can be shared or gone back to.

export const current = () => new URLSearchParams(location.search);

/** An address from `base` and changes to it. A list repeats its name, and an empty value drops it. */
export function address(changes, base = current()) {
  // A new start keeps the filter.
  const state = new URLSearchParams(base || current().getAll("where").map((one) => ["where", one]));
  for (const [name, value] of Object.entries(changes)) {
    state.delete(name);
    for (const one of [value].flat()) if (one) state.append(name, one);
  }
  return `?${state}`.replaceAll("%3A", ":").replaceAll("%2C", ",");
}

export function go(target) {
  if (new URL(target, location).href !== location.href) history.pushState(null, "", target);
  dispatchEvent(new Event("popstate"));
}

export const terms = (text) =>
  (text ?? "").split(/[,;\n，]/).map((one) => one.trim()).filter(Boolean);

/** Commas part pairs. So do spaces, where that cannot cut a term of several words. */
export const pairs = (text) =>
  terms(text).flatMap((part) => {
    const pieces = part.replace(/\s*[:：]\s*/g, ":").split(/\s+/);
    return pieces.every((piece) => piece.includes(":")) ? pieces : [part];
  });

/** The known or fixed member, as the routes take it. */
export function side(state) {
  const word = state.get("word")?.trim();
  return word ? { [state.get("side") === "second" ? "second" : "first"]: word } : {};
}

export const limit = (state) => (state.get("limit") ? { limit: state.get("limit") } : {});
