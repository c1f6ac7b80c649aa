// What the page knows of the folder. The files are the truth: every change is saved at once and read back.
//
// `store.state` has `folder`, `most_upload_mb`, `scenarios` and `scenario`, which is a file's name or null. With
// a scenario it also has `title`, `version`, `undo`, `redo`, `readable`, and the parts of a `Draft`: `settings`,
// `filled`, `sites` (`columns` and `rows`), `zones` (GeoJSON features), `partial`, `problems` and `warnings`.

import { get, post } from "./api.js";
import { complain, toast } from "./messages.js";

const PULSE_MS = 2000;
const REMEMBERED = "scenario";

export const store = { state: null, unsaved: 0 };
const listeners = new Set();
let [queue, refusals] = [Promise.resolve(), 0];
/** The server's last state, and the last one that the user has been shown or has made. */
let [saved, seen] = [null, null];

/** `listener(state)` is called whenever the state, its findings or the planning have changed. */
export const subscribe = (listener) => listeners.add(listener);

export function notify() {
  for (const listener of listeners) listener(store.state);
}

/** One request at a time, so that each change builds on the last. */
function inTurn(ask) {
  const earlier = refusals;
  store.unsaved += 1;
  const turn = queue.then(async () => {
    try {
      // A change that was made on top of a refused one would bring that back.
      if (earlier !== refusals) return false;
      saved = await ask();
      for (const note of saved.notes ?? []) toast(note);
      return true;
    } catch (error) {
      complain(error);
      saved = await get("api/state", { scenario: saved?.scenario ?? "" }).catch(() => saved);
      refusals += 1;
      return false;
    } finally {
      store.unsaved -= 1;
      if (!store.unsaved && saved) show((seen = saved));
    }
  });
  queue = turn.catch(() => {});
  return turn;
}

function show(state) {
  store.state = state;
  sessionStorage.setItem(REMEMBERED, state.scenario ?? "");
  notify();
}

/** Posts to a route that answers with the whole state. Resolves to whether it worked; a refusal is shown. */
export const change = (path, body = {}) =>
  inTurn(() => post(path, { scenario: saved.scenario, version: saved.version, ...body }));

/**
 * One step of undo: `{label, settings, sites, zones}`, of which all but the label may be left out.
 * `settings` is a list of `[key parts, value]`, in which null removes the key. A table is given whole.
 * `examples` lists the keys among `settings` whose values are to be marked as examples.
 */
export function edit(step) {
  // Not `saved`, which a reload may have moved on to files that the user had not seen when editing.
  const done = inTurn(async () => {
    seen = await post("api/edit", { scenario: seen.scenario, version: seen.version, ...step });
    return seen;
  });
  const { sites = store.state.sites, zones = store.state.zones } = step;
  if (step.sites || step.zones) show({ ...store.state, sites, zones });
  return done;
}

export const open = (scenario) => inTurn(() => get("api/state", { scenario }));

/** After files have come by another way than `edit`. */
export const reload = () => inTurn(() => get("api/state", { scenario: saved.scenario ?? "" }));

/** Resolves once all changes are saved. */
export const settled = () => queue;

async function noticeOthers() {
  if (store.unsaved || document.hidden) return;
  const known = saved;
  const { scenarios } = await get("api/pulse");
  if (store.unsaved || saved !== known || JSON.stringify(scenarios) === JSON.stringify(known.scenarios))
    return;
  await reload();
  if (known.scenario && saved.scenario === known.scenario && saved.version !== known.version)
    toast("The scenario's files have changed outside this page, which now shows them as they are.");
}

export async function startStore() {
  await open(sessionStorage.getItem(REMEMBERED) ?? "");
  const look = () => noticeOthers().catch(complain);
  setInterval(look, PULSE_MS);
  addEventListener("focus", look);
  addEventListener("beforeunload", (event) => store.unsaved && event.preventDefault());
}
