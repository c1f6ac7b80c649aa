// The map of one plan at a time. It fires "layer" and "routes" when those change, and "tilesfailed".

import { paintRoads, paintSurface, paintZones } from "./backdrop.js";
import { el } from "./dom.js";
import { paintLabels, paintSites } from "./marks.js";
import { cardsAt } from "./popups.js";
import { paintRibbons, paintTraversals } from "./routes.js";
import { Sheet } from "./sheet.js";
import { spotsOf } from "./surfaces.js";
import { OSM_CREDIT, tileSwitch } from "./tiles.js";

const cornersOf = (traversals) =>
  traversals.flatMap(({ path }) => [path.bounds.min, path.bounds.max]).map(({ x, y }) => [x, y]);

export const PlanMap = L.Evented.extend({
  initialize(map, run, layers, layerName) {
    Object.assign(this, {
      map,
      run,
      layers,
      layerName,
      inset: 0,
      hidden: new Set(),
      lanes: [],
      marks: [],
      spots: [],
    });
    map.createPane("hazmat").style.zIndex = 300;
    map.getContainer().classList.add("hz-map");
    map.getContainer().planMap = this;
    map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
    map.attributionControl.addAttribution(
      el("span", {}, run.credits).innerHTML.replace("OpenStreetMap", OSM_CREDIT),
    );
    L.control.scale({ imperial: false }).addTo(map);
    map.setView(run.plane.toLatLng(0, 0), 12);
    this.addSheets();
    this.showTiles = tileSwitch(map, () => this.fire("tilesfailed"));
    map.on("click", (event) => this.tell(event));
    new ResizeObserver(() => this.resize()).observe(map.getContainer());
  },

  addSheets() {
    const { map, run } = this;
    const sheet = (name, paint, options) =>
      new Sheet(run.plane, (...given) => this.plan && paint(...given), {
        className: `hz-${name}`,
        ...options,
      }).addTo(map);
    this.sheets = {
      surface: sheet(
        "surface",
        (context, frame) =>
          this.layer && paintSurface(context, frame, run, this.layer.values, this.layer.scale),
        { sharpness: 1 },
      ),
      ribbons: sheet(
        "ribbons",
        (context, frame) => this.ribbons && paintRibbons(context, frame, run.plane, this.traversals(true)),
        { opacity: 0.22 },
      ),
      roads: sheet("roads", (context, frame) => {
        paintRoads(context, frame, run.roads);
        paintZones(context, frame, run.zones);
      }),
      routes: sheet("routes", (context, frame) => this.paintRoutes(context, frame)),
      marks: sheet("marks", (context, frame) => {
        const sites = [...run.sites.values()].filter(({ material }) => !this.hidden.has(material));
        this.marks = paintSites(context, frame, sites, this.plan);
        paintLabels(context, frame, this.marks, this.plan, run.zones, this.spots);
      }),
    };
  },

  traversals(onlyFocus) {
    const shown = ({ route }) =>
      onlyFocus && this.focus ? route.route === this.focus.route : !this.hidden.has(route.material);
    return this.plan.traversals.filter(({ leg }) => shown(leg));
  },

  paintRoutes(context, frame) {
    context.globalAlpha = this.focus ? 0.2 : 1;
    this.lanes = paintTraversals(context, frame, this.traversals(false), frame.symbol);
    context.globalAlpha = 1;
    if (this.focus) this.lanes = paintTraversals(context, frame, this.traversals(true), 1.6);
  },

  redraw(...names) {
    for (const name of names) this.sheets[name].redraw();
  },

  /** Fits plane points into the view: by default, every site and the paths of the plan. */
  fit(
    points = [
      ...Array.from(this.run.sites.values(), ({ place }) => place),
      ...cornersOf(this.plan.traversals),
    ],
  ) {
    const { plane } = this.run;
    const bounds = L.latLngBounds(points.map(([x, y]) => plane.toLatLng(x, y)));
    this.map.fitBounds(bounds, {
      paddingTopLeft: [22, 26],
      paddingBottomRight: [22 + this.inset, 28],
      maxZoom: 15,
      animate: false,
    });
    this.fitted = { points, centre: this.map.getCenter(), zoom: this.map.getZoom() };
  },

  /** A view that the reader has not moved is fitted afresh, as when a hidden notebook cell is first shown. */
  resize() {
    const { map, fitted } = this;
    const container = map.getContainer();
    if (map.getSize().equals([container.clientWidth, container.clientHeight])) return;
    const unmoved = map.getZoom() === fitted.zoom && map.getCenter().equals(fitted.centre);
    map.invalidateSize({ animate: false });
    if (unmoved) this.fit(fitted.points);
  },

  showPlan(plan) {
    const first = !this.plan;
    Object.assign(this, { plan, focus: null });
    if (first) this.fit();
    this.showLayer(this.layerName);
    this.redraw("ribbons", "routes");
    this.fire("routes");
  },

  showLayer(name) {
    const layer = this.layers[name];
    this.layerName = name;
    this.layer = layer && { ...layer, values: layer.compute(this.plan) };
    this.spots = layer?.summits ? spotsOf(this.run, this.layer.values) : [];
    this.map.closePopup();
    this.redraw("surface", "marks");
    this.fire("layer");
  },

  showMaterial(material, on) {
    this.hidden[on ? "delete" : "add"](material);
    this.redraw("ribbons", "routes", "marks");
  },

  showRibbons(on) {
    this.ribbons = on;
    this.redraw("ribbons");
  },

  /** Picks out one route, or none. */
  showRoute(route) {
    this.focus = route;
    this.fit(route ? cornersOf(this.traversals(true)) : undefined);
    this.redraw("ribbons", "routes");
    this.fire("routes");
  },

  tell(event) {
    const cards = cardsAt(this, event);
    if (cards.length)
      this.map.openPopup(el("div", {}, cards), event.latlng, { minWidth: 230, maxHeight: 290 });
  },
});
