// Asking searchd.

import { ask } from "./shared/request.js";
import { address } from "./state.js";

export const get = (route, options = {}, signal = undefined) => ask(route + address(options), undefined, signal);

let info;

/** The server's description of its index. It is asked for once, and again after a failure. */
export const corpus = () =>
  (info ??= get("info").catch((error) => {
    info = undefined;
    throw error;
  }));
