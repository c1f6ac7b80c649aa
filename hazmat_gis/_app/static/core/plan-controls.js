// Starting a plan, watching it and stopping it.

import { button, el } from "./dom.js";
import { attemptAt, beingPlanned, plan, stop } from "./planning.js";
import { go } from "./router.js";
import { store, subscribe } from "./store.js";

export function planAndShow(search) {
  plan(store.state.scenario, search);
  go("result");
}

export const stageOf = (job) => job.label || (job.status === "waiting" ? "Waiting for its turn" : "Starting");

const stopWords = (job) => (job.stopping ? "Stop now" : "Stop");
const stopHelp = (job) =>
  job.stopping
    ? "End the work at once, and keep the last result"
    : "End the search, and keep what it has found";

/** In the bar. */
export function planButton() {
  const press = () => (beingPlanned() ? stop(beingPlanned()) : planAndShow());
  const node = button("Plan", press, { id: "plan" });
  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || !store.state.scenario) return;
    event.preventDefault();
    node.focus(); // A field that is being typed in saves itself first.
    planAndShow();
  });
  subscribe(({ scenario }) => {
    const { job } = attemptAt(beingPlanned());
    Object.assign(node, { hidden: !scenario, title: job ? stopHelp(job) : "Find the plans (Ctrl+Enter)" });
    const words = job ? stopWords(job) : "Plan";
    if (node.textContent !== words) node.textContent = words;
    node.classList.toggle("busy", Boolean(job));
    node.style.setProperty("--share", job?.share ?? 0);
  });
  return node;
}

/** A stage and its progress. `show` takes a job, or nothing to hide it. It is not redrawn, so it can be pressed. */
export function progressLine(onStop) {
  const [label, bar] = [el("span"), el("progress", { "aria-label": "Progress" })];
  const stopper = onStop && button("Stop", onStop);
  const node = el("div", { class: "progress-line", hidden: true }, el("div", {}, label, bar), stopper);
  function show(job) {
    node.hidden = !job;
    if (!job) return;
    label.textContent = job.stopping && !job.early ? "Stopping, and keeping what was found" : stageOf(job);
    // A bar without a value is animated, which takes the processor from the plan.
    bar.value = job.share ?? 0;
    if (stopper && stopper.textContent !== stopWords(job)) stopper.textContent = stopWords(job);
    if (stopper) stopper.title = stopHelp(job);
  }
  return { node, show };
}
