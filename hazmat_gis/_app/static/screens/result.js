// The result: the run's own report in a frame, with its downloads.

import { button, el, field, onChange, refill } from "../core/dom.js";
import { findings } from "../core/findings.js";
import { ask } from "../core/messages.js";
import { planAndShow, progressLine } from "../core/plan-controls.js";
import { attemptAt, stop } from "../core/planning.js";
import { problemList } from "../core/problem-list.js";
import { go } from "../core/router.js";
import { store } from "../core/store.js";
import { offerDownloads } from "./result/downloads.js";
import { pageFrame } from "./result/frame.js";

async function searchAgain() {
  const seconds = el("input", { type: "number", min: 1, step: "any", placeholder: "as long as usual" });
  const body = [
    el(
      "p",
      {},
      "After an edit, a plan starts from the last front, which is quick. A search from scratch takes longer, ",
      "and depends on nothing but the scenario's files.",
    ),
    field("Search for", seconds, { unit: "seconds", help: "A longer search may find better plans." }),
  ];
  if (await ask("Plan from scratch", body, "Plan"))
    planAndShow({ fresh: true, seconds: seconds.valueAsNumber || null });
}

function showCommand() {
  const { result, version, folder } = store.state;
  const doubt = result.stopped
    ? "This search was stopped early. The command lets it run to its end, so its plans may differ."
    : result.seconds
      ? "This search ran for a set time, so the command's plans may differ a little."
      : result.version !== version && "The scenario has changed since, so the command gives its new result.";
  ask("Repeat this result", [
    el(
      "p",
      {},
      "The result is in ",
      el("code", {}, result.run),
      ". Run this in ",
      el("code", {}, folder),
      ":",
    ),
    el("pre", { id: "command" }, el("code", {}, result.command)),
    result.start && el("p", {}, "The search began from an earlier front, which is kept for this purpose."),
    doubt && el("p", { class: "warning" }, doubt),
  ]);
}

/** What stands above the report, or in its place. */
function notice(state, attempt, problems) {
  if (attempt.job) return state.result ? null : el("h1", {}, "Finding the plans…");
  const failed = attempt.problems && attempt.version === state.version;
  if (failed || (problems.length && !state.result))
    return [
      el("h2", {}, failed ? "No plan was made" : "Mend these before you plan"),
      problemList(failed ? attempt.problems : problems),
      failed && state.result && el("p", { class: "help" }, "The last result is shown below."),
    ];
  if (!state.result)
    return [
      el("h1", {}, "Nothing is planned yet"),
      el(
        "p",
        { class: "lead" },
        "Planning finds the plans from the cheapest to the safest, for you to choose from.",
      ),
      button("Plan this scenario", () => planAndShow(), { class: "primary" }),
    ];
  const isCurrent = state.result.version === state.version;
  if (isCurrent && !state.result.stopped) return null;
  const again = button("Plan again", () => planAndShow(), { class: "link" });
  const [id, doubt] = isCurrent
    ? ["stopped", "This search was stopped early, and may have missed much better plans. "]
    : ["stale", "The scenario has changed since this result. "];
  return el("p", { class: "warning", id }, doubt, again);
}

function mount(root) {
  let chosen = null;
  const downloads = button("", () => offerDownloads(store.state, chosen), {
    class: "primary",
    id: "downloads",
  });
  const choose = (number) => {
    chosen = number;
    downloads.textContent = `Route sheets and files of plan ${number}`;
  };
  const frame = pageFrame(
    "The report",
    ({ chosenPlan }) => Number.isInteger(chosenPlan) && choose(chosenPlan),
  );
  const tools = el(
    "div",
    { class: "toolbar" },
    downloads,
    button("Compare with a variant", () => go("compare")),
    el("span", { class: "gap" }),
    button("Plan from scratch…", searchAgain),
    button("Repeat on the command line…", showCommand, { id: "repeat" }),
  );
  const progress = progressLine(() => stop(store.state.scenario));
  const words = el("div");
  const head = el("div", { class: "result-head" }, words, progress.node);
  root.append(tools, head, frame.node);
  const [whenResult, whenNotice] = [onChange(), onChange()];

  function update(state) {
    const [{ result }, attempt, { problems }] = [state, attemptAt(state.scenario), findings()];
    tools.hidden = !result;
    head.classList.toggle("alone", !result);
    progress.show(attempt.job);
    whenResult([result?.run, result?.version], () => {
      frame.show(result && `${result.address}report.html`);
      if (result) choose(result.front.balanced);
    });
    whenNotice(
      [state.scenario, state.version, result?.run, Boolean(attempt.job), attempt.problems, problems],
      () => refill(words, notice(state, attempt, problems)),
    );
    head.hidden = !attempt.job && !words.hasChildNodes();
  }
  return { update };
}

export const resultScreen = { id: "result", title: "Result", mount };
