// The map of one plan at a time, with its sites, and with its routes or its streets.

import { Labeller } from "./labels.js";
import { nameBases, nameCustomers, nameZones, paintSites } from "./marks.js";
import { legCards, placeCards, siteCards } from "./popups.js";
import { RiskMap } from "./riskmap.js";
import { paintRibbons, paintTraversals } from "./routes.js";

const parent = RiskMap.prototype;

const cornersOf = (traversals) =>
  traversals.flatMap(({ path }) => [path.bounds.min, path.bounds.max]).map(({ x, y }) => [x, y]);

export const PlanMap = RiskMap.extend({
  initialize(...given) {
    Object.assign(this, { hidden: new Set(), lanes: [], marks: [] });
    parent.initialize.call(this, ...given);
  },

  painters() {
    const [surface, roads, streets, marks] = parent.painters.call(this);
    const ribbons = ["ribbons", this.paintRibbons, { opacity: 0.22 }];
    return [surface, ribbons, roads, streets, ["routes", this.paintRoutes], marks];
  },

  traversals(onlyFocus) {
    const shown = ({ route }) =>
      onlyFocus && this.focus ? route.route === this.focus.route : !this.hidden.has(route.material);
    return this.plan.traversals.filter(({ leg }) => shown(leg));
  },

  trucks() {
    return this.plan.traffic.trucksWithout(this.hidden);
  },

  paintRibbons(context, frame) {
    if (this.ribbons) paintRibbons(context, frame, this.run.plane, this.traversals(true));
  },

  paintRoutes(context, frame) {
    context.globalAlpha = this.focus ? 0.2 : 1;
    this.lanes =
      this.lines === "routes" ? paintTraversals(context, frame, this.traversals(false), frame.symbol) : [];
    context.globalAlpha = 1;
    if (this.focus) this.lanes = paintTraversals(context, frame, this.traversals(true), 1.6);
  },

  paintMarks(context, frame) {
    const { run, plan } = this;
    const sites = [...run.sites.values()].filter(({ material }) => !this.hidden.has(material));
    this.paintPlaces(context, frame);
    this.marks = paintSites(context, frame, sites, plan, this.lines === "streets");
    const points = (marks) => marks.map(({ point }) => point);
    const bases = this.marks.filter(({ site }) => site.role !== "customer");
    const labeller = new Labeller(
      context,
      { ...frame, width: frame.width - this.inset },
      [...points(this.marks), ...this.inSight(frame)],
      points(bases),
    );
    this.pinSpots(labeller, frame);
    if (!this.focus) this.nameStreets(labeller, frame);
    nameBases(labeller, frame, bases, plan);
    nameZones(labeller, frame, run.zones);
    nameCustomers(labeller, frame, this.marks, plan);
    this.namePlaces(labeller, frame);
  },

  extent(plan = this.plan) {
    return [...Array.from(this.run.sites.values(), ({ place }) => place), ...cornersOf(plan.traversals)];
  },

  showPlan(plan) {
    if (!this.plan)
      this.lines =
        new Set(plan.trips.map(({ route }) => route)).size > this.run.fewRoutes ? "streets" : "routes";
    this.focusOn(null);
    parent.showPlan.call(this, plan);
    this.redraw("ribbons", "routes");
  },

  /** "streets" or "routes". */
  showLines(lines) {
    this.lines = lines;
    this.redraw("streets", "routes", "marks");
    this.fire("lines");
  },

  showMaterial(material, on) {
    this.hidden[on ? "delete" : "add"](material);
    this.redraw("ribbons", "streets", "routes", "marks");
  },

  showRibbons(on) {
    this.ribbons = on;
    this.redraw("ribbons");
  },

  focusOn(route) {
    this.focus = route;
    this.sheets.streets.setOpacity(route ? 0.25 : 1);
  },

  /** Picks out one route. */
  showRoute(route) {
    this.picked = null;
    this.focusOn(route);
    this.fit(cornersOf(this.traversals(true)));
    this.redraw("ribbons", "streets", "routes", "marks");
    this.fire("lines");
  },

  pick(thing) {
    this.focusOn(null);
    parent.pick.call(this, thing);
    this.redraw("ribbons", "routes");
  },

  cards(event) {
    return (
      siteCards(this, event) ??
      placeCards(this, event) ??
      legCards(this, event) ??
      parent.cards.call(this, event)
    );
  },
});
