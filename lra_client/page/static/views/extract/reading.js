// Asking the server for one step of reading after another, and again whenever more is taught.

import { ask } from "../../shared/request.js";
import { taught } from "./taught.js";

/** `show` gets each answer, and `fail` each error. One request is under way at a time. */
export function reader(question, signal, show, fail) {
  let session;
  let target; // Words to have read. The server chooses at first.
  let reading = true;
  let retaught = false;
  let busy = false;

  const asked = (more) => ({ ...question, relation: taught(), session, ...more });

  async function run() {
    if (busy) return;
    busy = true;
    try {
      while ((reading || retaught) && !signal.aborted) {
        // A mark is answered first, from what has been read.
        const steps = reading && !(retaught && session);
        retaught = false;
        const answer = await ask("extract", asked({ read: steps ? target : 0, stepwise: true }), signal);
        // A server that has let the session go must read again.
        const lost = !steps && answer.words_read === 0;
        session = answer.session;
        if (lost) reading = true;
        if (steps) reading &&= answer.words_read < answer.words_to_read;
        if (!retaught && !lost && !signal.aborted) show(answer, reading);
      }
    } catch (error) {
      if (!signal.aborted) fail(error);
    }
    busy = false;
  }

  run();
  return {
    /** The question that gives what is shown, without reading on. */
    asked: (more) => asked({ read: 0, ...more }),
    rank() {
      retaught = true;
      run();
    },
    stop() {
      reading = false;
    },
    readTo(words) {
      target = words;
      reading = true;
      run();
    },
  };
}
