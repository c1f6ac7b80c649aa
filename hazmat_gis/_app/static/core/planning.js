// The plans that are under way, and how the last ones ended.

import { endJob, follow, post } from "./api.js";
import { complain } from "./messages.js";
import { notify, reload, settled, store, subscribe } from "./store.js";

const attempts = new Map();
const [followed, warmed] = [new Set(), new Set()];

/** `job` while it runs, whose `early` is the new front. After a failure, `problems` and their `version`. */
export const attemptAt = (scenario) => attempts.get(scenario) ?? {};

export const isSearching = (scenario) => Boolean(attemptAt(scenario).job && !attemptAt(scenario).job.early);

/** The scenario that is being planned, if any. The open one comes first. */
export const beingPlanned = () =>
  [store.state.scenario, ...attempts.keys()].find((each) => attemptAt(each).job);

/** `search` may have `fresh` and `seconds`. Resolves to whether there is a new result. */
export async function plan(scenario, search = {}) {
  await settled();
  return track(scenario, post("api/plan", { scenario, ...search }));
}

async function track(scenario, started) {
  const { version } = store.state.scenarios.find(({ name }) => name === scenario) ?? {};
  const attempt = { job: { status: "waiting", label: "", share: 0 }, version };
  attempts.set(scenario, attempt);
  warmed.add(scenario);
  notify();
  const hear = (job) => {
    followed.add(job.id);
    attempt.job = job;
    notify();
  };
  const run = await follow(started, hear).catch((error) => {
    if (!error.problems) throw error;
    attempt.problems = error.problems;
  });
  if (run) await reload();
  attempt.job = null;
  notify();
  return Boolean(run);
}

/** The first call keeps what was found. A second one ends the work at once. */
export function stop(scenario) {
  const { job } = attemptAt(scenario);
  if (job?.id) endJob(job, job.stopping ? "kill" : "stop").catch(complain);
}

export function warmUp(scenario) {
  if (!warmed.has(scenario)) post("api/warm-up", { scenario }).catch(complain);
  warmed.add(scenario);
}

/** A plan goes on through a reload of the page. */
export function startPlanning() {
  subscribe(({ scenario, job }) => {
    if (!job || followed.has(job.id) || attemptAt(scenario).job) return;
    followed.add(job.id);
    queueMicrotask(() => track(scenario, job));
  });
}
