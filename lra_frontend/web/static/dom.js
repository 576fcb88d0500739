// Building elements. Strings always become text nodes, so corpus text can never be markup.

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

function described(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  return fill(node, children);
}

/** `element("a.button", {href}, "Next")`. Children may be nested in lists, and false ones are left out. */
export function element(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length > 0) node.classList.add(...classes);
  return described(node, attributes, children);
}

export const shape = (tag, attributes, ...children) =>
  described(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const figure = (number) => number.toLocaleString("en");

export const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

/** `text` with marks on the spans, which count code points as the servers do. A span may end with a class. */
export function highlighted(text, spans) {
  const characters = [...text];
  const parts = [];
  let at = 0;
  for (const [start, stop, kind] of spans) {
    if (start < at) continue;
    parts.push(characters.slice(at, start).join(""));
    parts.push(element("mark", { class: kind }, characters.slice(start, stop).join("")));
    at = stop;
  }
  return [...parts, characters.slice(at).join("")];
}

// Long enough for a browser to have started the download.
const KEEP_FILE_MS = 60000;

export function download(name, file) {
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
}

/** The header's link to the other program's page, which only a browser on this machine can reach. */
export function linkOtherPage(url, text) {
  const local = /^(127\.[\d.]+|\[::1\]|(.*\.)?localhost)$/.test(location.hostname);
  document.querySelector(".other")?.remove();
  if (url && local) document.getElementById("corpus").after(element("a.other", { href: url }, text));
}
