// The report: one chosen plan, which every part of the page follows.

import { el, refill } from "../map/dom.js";
import { costAndRisk, costUnit, planName } from "../map/format.js";
import { coarseness, RISK_UNIT, standardLayers } from "../map/layers.js";
import { addControl, makeLegend, makeSwitches } from "../map/legend.js";
import { PlanMap } from "../map/planmap.js";
import { unpackRun } from "../map/run.js";
import { Surfaces, spotsOf } from "../map/surfaces.js";
import { drawHistory } from "./chart.js";
import { drawComponents } from "./components.js";
import { drawFront, drawStepper } from "./front.js";
import { tripReader, tripTable } from "./roster.js";
import { drawEvaluation, headlineFigures, planHeading, tradeSentence, whoGains } from "./summary.js";
import { depotTable, planTable, routeTable, spotTable } from "./tables.js";
import { drawWeek } from "./week.js";

const part = (id) => document.getElementById(id);

function reportLayers(run, surfaces) {
  const changeLayer = (label, against, base) => ({
    label,
    title: "Change in mean risk",
    unit: RISK_UNIT,
    scale: run.scales.change,
    note: `Blue has less mean risk than under ${against}, and red has more.${coarseness(run)}`,
    compute: (plan) => surfaces.change(plan, base),
  });
  const { population, ...layers } = standardLayers(run, surfaces);
  layers.change = changeLayer("Against cheapest", "the cheapest plan", run.front[0]);
  if (run.evaluation) layers.given = changeLayer("Against yours", "your routes", run.plans[0]);
  return { ...layers, population };
}

function addMapControls(view) {
  const { map } = view;
  part("atlas").prepend(makeSwitches(view));
  part("atlas").append(makeLegend(view));
  map.on("click", () => map.scrollWheelZoom.enable());
  map.on("mouseout", () => map.scrollWheelZoom.disable());
  const allRoutes = el(
    "button",
    { type: "button", class: "all-routes", onclick: () => view.showRoute(null) },
    "Show all routes",
  );
  addControl(map, allRoutes, "topright");
  view.on("routes", () => (allRoutes.hidden = !view.focus));
}

/** The hot spots and the winners follow the surface that the map shows. */
function followLayer(view, surfaces) {
  const { run, map } = view;
  const showSpot = ({ place }) => {
    map.setView(run.plane.toLatLng(...place), 14, { animate: false });
    part("atlas").scrollIntoView({ block: "nearest" });
  };
  view.on("layer", () => {
    const { plan, layer } = view;
    const [title, spots] = layer?.summits
      ? [layer.title, view.spots]
      : ["Mean risk", spotsOf(run, surfaces.mean(plan))];
    refill(part("spots"), spotTable(run, plan, title, spots, showSpot));
    refill(
      part("shift"),
      whoGains(run, surfaces, plan, view.layerName === "given" ? run.plans[0] : run.front[0]),
    );
  });
}

/** While the map has the focus, Leaflet takes the arrow keys to pan it. */
function followKeys(map, step) {
  document.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by || event.altKey || event.ctrlKey || event.metaKey || map.getContainer().contains(event.target))
      return;
    event.preventDefault();
    step(by);
  });
}

function setPrinting(view, on) {
  document.body.classList.toggle("printing", on);
  document.querySelector(".inputs").open = on;
  document.querySelector(".warnings")?.removeAttribute("open");
  for (const sheet of Object.values(view.sheets)) sheet.options.printing = on;
  view.resize();
  view.redraw(...Object.keys(view.sheets));
}

/** Draws the parts that choose a plan or follow it, and returns a function that chooses one. */
function addChoosers(view) {
  const { run } = view;
  const status = el("p");
  part("bar").append(status);
  const followers = [
    drawFront(part("front"), run, choose),
    drawStepper(part("stepper"), run, choose, step),
    drawStepper(part("bar"), run, choose, step),
    drawComponents(part("cost-parts"), run, "cost", "Cost", costUnit(run), choose),
    drawComponents(part("risk-parts"), run, "risk", "Risk", "loss/h", choose),
    run.roster ? followRoster() : (plan) => refill(part("routes"), routeTable(plan, showRoute)),
  ];
  part("plans").append(planTable(run, choose));
  followKeys(view.map, step);

  function choose(plan) {
    part("name").textContent = planHeading(run, plan);
    part("trade").textContent = tradeSentence(run, plan);
    refill(part("figures"), headlineFigures(run, plan));
    refill(status, el("strong", {}, planName(plan)), ` · ${costAndRisk(run, plan)}`);
    refill(part("depots"), depotTable(run, plan));
    for (const follow of followers) follow(plan);
    view.showPlan(plan);
    parent.postMessage({ chosenPlan: plan.plan }, "*"); // For the application, whose downloads follow it.
  }

  function followRoster() {
    const [tripsOf, chart] = [tripReader(run), drawWeek(part("week"), run.roster, showRoute)];
    return (plan) => {
      const trips = tripsOf(plan);
      chart(trips);
      refill(part("routes"), tripTable(run, trips, showRoute));
    };
  }

  function step(by) {
    const plan = run.byNumber.get(view.plan.plan + by);
    if (plan) choose(plan);
  }

  function showRoute(route) {
    view.showRoute(route);
    part("atlas").scrollIntoView({ block: "nearest" });
  }

  return choose;
}

export function start(map, packed) {
  const run = unpackRun(packed);
  run.front = run.plans.filter(({ plan }) => plan > 0);
  run.byNumber = new Map(run.plans.map((plan) => [plan.plan, plan]));
  const surfaces = new Surfaces(run);
  const view = new PlanMap(map, run, reportLayers(run, surfaces), "mean");
  addMapControls(view);
  followLayer(view, surfaces);
  const choose = addChoosers(view);
  drawHistory(part("history"), run);
  if (run.evaluation) drawEvaluation(part("evaluation"), run.evaluation);
  addEventListener("beforeprint", () => setPrinting(view, true));
  addEventListener("afterprint", () => setPrinting(view, false));

  const linked = location.hash.match(/^#plan-(?<number>\d+)$/)?.groups.number;
  choose(run.byNumber.get(Number(linked)) ?? run.byNumber.get(run.landmarks.balanced));

  // On a phone the map takes the shape of the city.
  const { x: wide, y: tall } = L.bounds(view.fitted.points).getSize();
  part("atlas").style.setProperty("--shape", tall / (wide || 1));
  view.resize();
}
