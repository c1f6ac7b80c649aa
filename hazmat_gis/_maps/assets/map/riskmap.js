// A map of some loaded traffic and its risk: a surface, streets, places and hot spots.
// It fires "layer" and "lines" when those change, and "tilesfailed".
//
// `run` has a plane, a grid, roads, zones, links, places, credits and a measure. What it shows has a `traffic`,
// with `trucks` by link, `streets(measure)` and `places`. PlanMap adds a plan's sites and routes.

import { paintAreas, paintRoads, paintSurface, paintZones, widened } from "./backdrop.js";
import { el } from "./dom.js";
import { Labeller, spotLetter } from "./labels.js";
import { pointsOf } from "./plane.js";
import { groundCards, placeCards, streetCards } from "./popups.js";
import { Sheet } from "./sheet.js";
import {
  anchorOf,
  NAMED_STREETS,
  PLACE_COLOUR,
  paintPicked,
  paintPlaces,
  paintStreets,
  usualTrips,
  WORST_COLOUR,
} from "./streets.js";
import { OSM_CREDIT, tileSwitch } from "./tiles.js";

const [MOST_PLACE_NAMES, SAMPLED_LINKS] = [40, 500];

/** On a map, a name need not say what the street is near. */
export const withoutNeighbour = (name) => name.replace(/ \(near .*/, "");

export const RiskMap = L.Evented.extend({
  /** A layer has a `scale`, and `compute` for values on the grid or `areas` for outlines by class. */
  initialize(map, run, layers, layerName) {
    Object.assign(this, { map, run, layers, layerName, measure: run.measure, lines: "streets" });
    Object.assign(this, {
      inset: 0,
      spots: [],
      placeMarks: [],
      namedStreets: [],
      withPlaces: true,
      withStreetNames: true,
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
    const sheet = ([name, paint, options]) => [
      name,
      new Sheet(run.plane, (...given) => this.plan && paint.call(this, ...given), {
        className: `hz-${name}`,
        ...options,
      }).addTo(map),
    ];
    this.sheets = Object.fromEntries(this.painters().map(sheet));
    this.showTiles = tileSwitch(map, () => this.fire("tilesfailed"));
    map.on("click", (event) => this.tell(event));
    new ResizeObserver(() => this.resize()).observe(map.getContainer());
  },

  /** From the bottom up: each sheet's name, its method and its options. */
  painters() {
    return [
      ["surface", this.paintSurface, { sharpness: 1 }],
      ["roads", this.paintRoads],
      ["streets", this.paintStreets],
      ["marks", this.paintMarks],
    ];
  },

  paintSurface(context, frame) {
    const { layer, run } = this;
    if (!layer) return;
    if (layer.areas) return paintAreas(context, frame, layer.areas(this.plan), layer.scale);
    const values = layer.narrow ? widened(run.grid, layer.values, frame) : layer.values;
    paintSurface(context, frame, run, values, layer.scale);
  },

  paintRoads(context, frame) {
    paintRoads(context, frame, this.run.roads);
    paintZones(context, frame, this.run.zones);
  },

  paintStreets(context, frame) {
    const { links } = this.run;
    if (this.picked) paintPicked(context, frame, links, this.picked);
    // Contours lie on the roads, and the streets would hide them.
    if (this.lines !== "streets" || this.layer?.areas) return;
    paintStreets(context, frame, links, {
      trucks: this.trucks(),
      usual: this.usual,
      streets: this.streets(),
    });
  },

  paintMarks(context, frame) {
    this.paintPlaces(context, frame);
    const labeller = new Labeller(context, frame, this.inSight(frame), []);
    this.nameStreets(labeller, frame);
    this.pinSpots(labeller, frame);
    this.namePlaces(labeller, frame);
  },

  paintPlaces(context, frame) {
    const { run, plan } = this;
    this.placeMarks = this.withPlaces ? paintPlaces(context, frame, run.places, plan.traffic.places) : [];
  },

  /** Pixels that labels had better not hide: the places, and some points of the loaded streets. */
  inSight(frame) {
    const [trucks, { links }] = [this.plan.traffic.trucks, this.run];
    const loaded = [...trucks.keys()].filter((link) => trucks[link]);
    const some = loaded.filter((_, at) => at % Math.ceil(loaded.length / SAMPLED_LINKS) === 0);
    return [
      ...this.placeMarks.map(({ point }) => point),
      ...some.map((link) => frame.pixel(links.onPlane(link))),
    ];
  },

  nameStreets(labeller, frame) {
    const picked = this.picked?.links ? [this.picked] : [];
    const worst = this.streets()
      .slice(0, this.withStreetNames ? NAMED_STREETS : 0)
      .filter(({ risk, name }) => risk > 0 && name !== picked[0]?.name);
    this.namedStreets = [...picked, ...worst].filter((street) => {
      const point = anchorOf(frame, this.run.links, street);
      return point && labeller.tag(point, `${street.rank}  ${withoutNeighbour(street.name)}`, WORST_COLOUR);
    });
    if (this.picked?.place) labeller.tag(frame.pixel(this.picked.place), this.picked.label, PLACE_COLOUR);
  },

  pinSpots(labeller, frame) {
    this.spots.forEach(({ x, y, place, radius = 0 }, at) => {
      const [centre, rim] = [place, this.run.plane.fromGround(x + radius, y)].map(frame.pixel);
      labeller.pin(centre, spotLetter(at), centre.distanceTo(rim));
    });
  },

  namePlaces(labeller, frame) {
    if (frame.scale < 0.12 || this.placeMarks.length > MOST_PLACE_NAMES) return;
    for (const { place, point } of this.placeMarks)
      if (place.number !== this.picked?.number)
        labeller.text(point, [place.label], "10.5px", { colour: PLACE_COLOUR });
  },

  trucks() {
    return this.plan.traffic.trucks;
  },

  streets() {
    return this.plan.traffic.streets(this.measure);
  },

  redraw(...names) {
    for (const name of names) this.sheets[name]?.redraw();
  },

  /** The plane points that the first view holds. */
  extent() {
    return this.pointsOn(this.run.links.km.keys());
  },

  pointsOn(links) {
    return Array.from(links, (link) => pointsOf(this.run.links.onPlane(link))).flat();
  },

  fit(points = this.extent(), maxZoom = 15) {
    const { min, max } = L.bounds(points);
    const bounds = L.latLngBounds([min, max].map(({ x, y }) => this.run.plane.toLatLng(x, y)));
    this.map.fitBounds(bounds, {
      paddingTopLeft: [22, 26],
      paddingBottomRight: [22 + this.inset, 28],
      maxZoom,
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
    // Widths keep their meaning from plan to plan.
    this.usual ??= usualTrips(plan.traffic.trucks);
    // The view is set while there is nothing to paint.
    if (first) this.fit(this.extent(plan));
    Object.assign(this, { plan, picked: null });
    this.showLayer(this.layerName);
    if (first) this.redraw("roads");
    this.fire("lines");
  },

  /** Streets are ranked by the layer's measure, if it has one. */
  showLayer(name) {
    const layer = this.layers[name];
    Object.assign(this, { layerName: name, measure: layer?.measure ?? this.run.measure });
    this.layer = layer && { ...layer, values: layer.compute?.(this.plan) };
    this.spots = layer?.spots?.(this.plan) ?? [];
    if (this.picked?.links) this.picked = this.streets().find((street) => street.name === this.picked.name);
    this.map.closePopup();
    this.redraw("surface", "streets", "marks");
    this.fire("layer");
  },

  showPlaces(on) {
    this.withPlaces = on;
    this.redraw("marks");
  },

  /** Picks out a street, a place, or anything with a `line` on the plane. With none, all is shown again. */
  pick(thing) {
    this.picked = thing;
    if (thing?.links) this.fit(this.pointsOn(thing.links.keys()));
    else this.fit(thing ? pointsOf(thing.line ?? thing.place) : undefined);
    this.redraw("streets", "marks");
    this.fire("lines");
  },

  /** For a click: the places under it, or else the street, or else the ground. */
  cards(event) {
    return placeCards(this, event) ?? streetCards(this, event) ?? groundCards(this, event);
  },

  tell(event) {
    const cards = this.cards(event);
    if (cards.length)
      this.map.openPopup(el("div", {}, cards), event.latlng, { minWidth: 230, maxHeight: 290 });
  },
});
