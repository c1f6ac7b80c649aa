// The stand-alone map of one plan.

import { standardLayers } from "./map/layers.js";
import { addPanel } from "./map/panel.js";
import { PlanMap } from "./map/planmap.js";
import { unpackRun } from "./map/run.js";
import { Surfaces } from "./map/surfaces.js";

export function start(map, packed) {
  const run = unpackRun(packed);
  const [plan] = run.plans;
  const view = new PlanMap(map, run, standardLayers(run, new Surfaces(run), plan), run.surface);
  addPanel(view, plan);
  view.showPlan(plan);
}
