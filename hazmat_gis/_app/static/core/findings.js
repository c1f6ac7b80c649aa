// Problems and warnings as you work. Those of the tables come with each save, and the others a moment later.

import { follow, post } from "./api.js";
import { complain } from "./messages.js";
import { isSearching, warmUp } from "./planning.js";
import { notify, store, subscribe } from "./store.js";

const QUIET_MS = 700;
/** A quick plan is over by then, and has not had to share the processor with the check. */
const HEAD_START_MS = 3500;
const NONE = { problems: [], warnings: [], facts: {} };

let [check, asked, timer] = [null, "", 0];
const stamp = ({ scenario, version }) => `${scenario} ${version}`;

/** `problems`, `warnings`, the `facts` of the last check, and whether a newer one is `pending`. */
export function findings() {
  const { state } = store;
  if (!state.scenario) return { ...NONE, pending: false };
  const own = { ...NONE, problems: state.problems, warnings: state.warnings };
  if (!state.readable) return { ...own, pending: false };
  // A failed check has no warnings, and those of the tables often explain its problems.
  if (check && stamp(check) === stamp(state))
    return { ...check, warnings: check.problems.length ? own.warnings : check.warnings, pending: false };
  // The last check's warnings stay meanwhile, so that they do not flicker at each edit.
  const earlier = check?.scenario === state.scenario && !own.problems.length && !check.problems.length;
  return { ...(earlier ? check : own), pending: true };
}

async function run(state) {
  const { scenario, version } = state;
  const found = await follow(post("api/check", { scenario })).catch((error) => {
    if (!error.status) return complain(error);
    return { ...NONE, version, problems: error.problems };
  });
  if (!found || stamp(store.state) !== stamp(state)) return;
  check = { scenario, ...found };
  if (!found.problems.length) warmUp(scenario);
  notify();
}

export function startChecking() {
  const consider = (state) => {
    if (store.unsaved || stamp(state) === asked) return;
    asked = stamp(state);
    clearTimeout(timer);
    const latest = Date.now() + HEAD_START_MS;
    const begin = () => {
      if (isSearching(state.scenario) && Date.now() < latest) timer = setTimeout(begin, QUIET_MS / 2);
      else run(state);
    };
    if (state.readable) timer = setTimeout(begin, QUIET_MS);
  };
  subscribe(consider);
  consider(store.state);
}
