// Requests to the server that sent this page, with the token where it asks for one.

import { element } from "./dom.js";

const TOKEN = "token";
const BUSY_RETRIES = 2;

let asking = null;

/** Resolves to whether a token was entered. Requests that are refused together share one dialog. */
function askForToken(wasWrong) {
  asking ??= new Promise((resolve) => {
    const field = element("input", { name: "token", type: "password", required: "", pattern: "[ -~]+", autocomplete: "off" });
    const note = wasWrong
      ? "That token was refused. Try again."
      : "Whoever runs this server has it. It is kept only until you close this tab.";
    const dialog = element("dialog", { id: "token", "aria-labelledby": "token-title" },
      element("form", { method: "dialog" },
        element("h2", { id: "token-title" }, "This server needs its token"),
        element("p", { id: "token-note" }, note),
        element("div.fields", {},
          element("label", {}, "Token ", field),
          element("button.primary", { value: "entered" }, "Continue"))));
    dialog.addEventListener("close", () => {
      const entered = dialog.returnValue === "entered";
      if (entered) sessionStorage.setItem(TOKEN, field.value.trim());
      dialog.remove();
      asking = null;
      resolve(entered);
    });
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}

/** The response to a POST of `body`, or to a GET without one. A failure throws its reason. */
export async function request(address, body = undefined, signal = undefined) {
  const sent = body ? { method: "POST", body: JSON.stringify(body) } : {};
  for (let retries = 0; ; ) {
    const token = sessionStorage.getItem(TOKEN);
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(address, { ...sent, headers, signal }).catch(() => {
      throw new Error("The server does not answer. Check that it is still running.");
    });
    if (response.ok) return response;
    if (response.status === 401) {
      if (token !== sessionStorage.getItem(TOKEN) || (await askForToken(Boolean(token)))) continue;
    } else if (response.status === 503 && retries++ < BUSY_RETRIES) {
      const seconds = Number(response.headers.get("Retry-After")) || 1;
      await new Promise((resume) => setTimeout(resume, 1000 * seconds));
      continue;
    }
    const problem = await response.json().catch(() => ({}));
    const error = new Error(problem.detail ?? `The server answered with status ${response.status}.`);
    throw Object.assign(error, { status: response.status, limit: problem.limit });
  }
}

export const ask = async (...given) => (await request(...given)).json();
