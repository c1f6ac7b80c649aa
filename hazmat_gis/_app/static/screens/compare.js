// Two scenarios side by side: the page that `hazmat-gis compare` writes.

import { follow, post } from "../core/api.js";
import { button, el, keepingFocus, onChange, refill, select } from "../core/dom.js";
import { progressLine } from "../core/plan-controls.js";
import { attemptAt, plan, stop } from "../core/planning.js";
import { problemList } from "../core/problem-list.js";
import { go } from "../core/router.js";
import { copyAsVariant } from "../core/scenario-menu.js";
import { notify, open, store } from "../core/store.js";
import { pageFrame } from "./result/frame.js";

const SHARPEN = "Plan from scratch. A quick or stopped search leaves more room for chance.";

const invitation = () => [
  el("h1", {}, "Is a change worth it?"),
  el(
    "p",
    { class: "lead" },
    "See what a ban, a new depot or another truck costs a year, and what it does to risk.",
  ),
  el(
    "ol",
    {},
    el("li", {}, "Copy this scenario as a variant."),
    el("li", {}, "Change the variant: draw a zone, close streets, move a site or change a setting."),
    el("li", {}, "Come back here for the verdict."),
  ),
  button("Copy as a variant…", copyAsVariant, { class: "primary" }),
];

const entry = (name) => store.state.scenarios.find((each) => each.name === name);

function mount(root) {
  const pair = { before: null, after: null };
  /** `runs` says what it is about. Then come its `job`, and at last its `page` or its `problems`. */
  let comparison = {};
  const sides = () => Object.values(pair).map(entry);
  const underWay = () => Object.values(pair).find((name) => attemptAt(name).job);
  const [tools, words, frame] = [el("div", { class: "toolbar" }), el("div"), pageFrame("The comparison")];
  const [planning, comparing] = [progressLine(() => stop(underWay())), progressLine()];
  const head = el("div", { class: "result-head" }, words, planning.node, comparing.node);
  root.append(tools, head, frame.node);
  const [whenTools, whenWords, whenPage] = [onChange(), onChange(), onChange()];

  function choosePair({ scenario, scenarios }) {
    const names = scenarios.map(({ name }) => name);
    [pair.before, pair.after] = [names[0], scenario === names[0] ? names[1] : scenario];
  }

  /** From scratch, since a search from an earlier front is noisier, and the verdict allows for that. */
  async function planBoth() {
    for (const { name, is_planned, is_thorough } of sides())
      if (!(is_planned && is_thorough) && !(await plan(name, { fresh: true }))) return;
  }

  async function compare(own) {
    try {
      const job = await post("api/compare", pair);
      const answer = await follow(job, (now) => {
        own.job = now;
        notify();
      });
      Object.assign(own, answer && { page: job.address + answer, command: job.command });
    } catch (error) {
      if (!error.problems) throw error;
      own.problems = error.problems;
    }
    own.job = null;
    notify();
  }

  function drawTools(scenarios) {
    const choices = scenarios.map(({ name, title }) => [name, title]);
    const chooser = (side, label) => {
      const choose = (name) => {
        pair[side] = name;
        notify();
      };
      return el("label", {}, `${label} `, select(choices, pair[side], choose, { name: side }));
    };
    const { page, command } = comparison;
    const download = { class: "button", href: `${page}?download`, download: "", title: `Or run: ${command}` };
    refill(
      tools,
      chooser("before", "Before"),
      chooser("after", "After"),
      el("span", { class: "gap" }),
      page &&
        !sides().every((side) => side.is_thorough) &&
        button("Sharpen the verdict", planBoth, { title: SHARPEN }),
      page && el("a", download, "Download this page"),
      button("Copy as a variant…", copyAsVariant),
    );
  }

  function failureOf({ name, title, version }) {
    const attempt = attemptAt(name);
    if (!attempt.problems || attempt.version !== version) return null;
    const visit = async () => (await open(name)) && go("result");
    return [
      el("h2", {}, `No plan was made for “${title}”`),
      attempt.problems.map(({ text }) => el("p", { class: "problem" }, text)),
      el("p", {}, button("Open that scenario", visit, { class: "link" })),
    ];
  }

  function notice() {
    if (pair.before === pair.after) return el("h1", {}, "Choose two different scenarios");
    if (underWay()) return el("h1", {}, `Planning “${entry(underWay()).title}”…`);
    const unplanned = sides().filter(({ is_planned }) => !is_planned);
    if (unplanned.length)
      return [
        unplanned.map(failureOf),
        el("h1", {}, "Plan first, then compare"),
        el(
          "ul",
          {},
          unplanned.map(({ title, run }) =>
            el("li", {}, `“${title}” ${run ? "has changed since it was planned" : "is not planned yet"}.`),
          ),
        ),
        button("Plan and compare", planBoth, { class: "primary", id: "plan-and-compare" }),
      ];
    if (comparison.problems)
      return [el("h2", {}, "These cannot be compared"), problemList(comparison.problems)];
    return comparison.page ? null : el("h1", {}, "Comparing…");
  }

  function update(state) {
    if (!sides().every(Boolean)) choosePair(state);
    const several = state.scenarios.length > 1;
    const ready = several && pair.before !== pair.after && sides().every(({ is_planned }) => is_planned);
    const runs = ready && !underWay() ? JSON.stringify(sides()) : null;
    if (comparison.runs !== runs) {
      comparison = { runs };
      if (runs) compare(comparison);
    }
    const { page, problems } = comparison;
    const failures = Object.values(pair).map((name) => attemptAt(name).problems);
    [tools.hidden, head.hidden] = [!several, Boolean(page)];
    head.classList.add("alone");
    planning.show(attemptAt(underWay()).job);
    comparing.show(comparison.job);
    whenPage(page ?? null, () => frame.show(page));
    whenTools([pair, state.scenarios, page], () => keepingFocus(tools, () => drawTools(state.scenarios)));
    whenWords([pair, state.scenarios, underWay(), failures, page, problems], () =>
      refill(words, several ? notice() : invitation()),
    );
  }

  // The next visit starts from the scenario that is open by then.
  return { update, hide: () => Object.assign(pair, { before: null, after: null }) };
}

export const compareScreen = { id: "compare", title: "Compare", mount };
