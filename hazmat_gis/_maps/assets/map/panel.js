// A map that fills its page carries its heading, switches and legend as a panel of its own.

import { el } from "./dom.js";
import { costAndRisk, counted, planName } from "./format.js";
import { addControl, makeLegend, makeSwitches } from "./legend.js";
import { caveat } from "./words.js";

export function addPanel(view, plan) {
  const { run, map } = view;
  const broken = run.cautions.length ? ` · ${counted(run.cautions.length, "broken limit")}` : "";
  const panel = el(
    "details",
    { class: "hz-panel", open: map.getContainer().clientWidth > 700 ? "" : null },
    el(
      "summary",
      {},
      el("strong", {}, run.title),
      el("span", {}, `${planName(plan)} · ${costAndRisk(run, plan)}${broken}`),
    ),
    run.cautions.map((caution) => el("p", { class: "hz-caution" }, caution)),
    makeSwitches(view),
    makeLegend(view),
    el("p", { class: "hz-note" }, caveat(run)),
    run.warnings.length > 0 &&
      el(
        "details",
        { class: "hz-warnings" },
        el("summary", {}, counted(run.warnings.length, "warning")),
        run.warnings.map((warning) => el("p", {}, warning)),
      ),
  );
  addControl(map, panel, "topright");
  view.inset = panel.open ? panel.offsetWidth : 0;
}
