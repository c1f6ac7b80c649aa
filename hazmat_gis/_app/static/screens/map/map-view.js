// The map itself: its layers, its view, the tool in use, and the note under the pointer.

import { button, el, refill } from "../../core/dom.js";
import { go } from "../../core/router.js";
import { notify } from "../../core/store.js";
import { RoadLayers } from "./road-layers.js";
import { SiteMarkers } from "./site-markers.js";
import { pointOf, siteRows } from "./sites.js";
import { selecting } from "./tools.js";
import { ZoneShapes } from "./zone-shapes.js";

const CLOSE_ZOOM = 16;
const FITTING = { padding: [36, 36], maxZoom: CLOSE_ZOOM, animate: false };
const TIP_GAP_PX = 14;
/** Sites further than this from the others are taken for a slip. */
const CITY_M = 150_000;
const CREDIT = "Leaflet";

export class MapView {
  tool = selecting();
  tip = el("div", { class: "map-card tip", hidden: true });
  hint = el("div", { class: "map-card hint", hidden: true, role: "status" });
  canvas = el("div", { class: "map", id: "map", "aria-label": "Map" });
  node = el("div", { class: "map-box" }, this.canvas, this.hint, this.tip);

  /** Once its node is in the page. */
  start() {
    const options = {
      minZoom: 3,
      zoomSnap: 0.5,
      maxZoom: 19,
      boxZoom: false,
      doubleClickZoom: false,
      fadeAnimation: false,
    };
    const map = L.map(this.canvas, options).setView([20, 0], 3);
    map.attributionControl.setPrefix(CREDIT);
    L.control.scale({ imperial: false, updateWhenIdle: true }).addTo(map);
    Object.assign(this, {
      map,
      roads: new RoadLayers(map),
      zones: new ZoneShapes(map),
      sites: new SiteMarkers(map),
    });
    this.canvas.leafletMap = map;
    this.glow = L.polyline([], { color: "#2f7fd0", weight: 9, opacity: 0.4, interactive: false }).addTo(map);
    this.node.append(this.roads.legend);
    map.on("click", (event) => {
      this.glow.setLatLngs([]);
      this.tool.click?.(event);
    });
    this.canvas.addEventListener("mousemove", (event) => this.point(event));
    this.canvas.addEventListener("mouseleave", () => (this.tip.hidden = true));
    new ResizeObserver(() => this.canvas.offsetWidth && map.invalidateSize({ pan: false })).observe(
      this.canvas,
    );
  }

  use(tool = selecting()) {
    this.tool.leave?.();
    this.tool = tool;
    this.canvas.dataset.tool = tool.name;
    notify();
  }

  update(state) {
    this.roads.update(state);
    this.zones.update();
    this.sites.update();
    // A variant has the same roads, and is seen from the same place.
    const city = String(state.settings.data?.roads);
    if (city !== this.city && this.fit()) this.city = city;
    const credit = /\.(osm|pbf|graphml)/i.test(city)
      ? `${CREDIT} | Roads © OpenStreetMap contributors`
      : CREDIT;
    if (credit !== this.map.attributionControl.options.prefix) this.map.attributionControl.setPrefix(credit);
    this.showHint();
  }

  showHint() {
    const { isLoading, status, roads } = this.roads.plain;
    const words =
      this.tool.hint ??
      (roads ? "" : isLoading ? "Reading the roads…" : status && "There are no roads to show.");
    this.hint.hidden = !words;
    if (words === this.hinted) return;
    this.hinted = words;
    const action = this.tool.hint
      ? button(this.tool.name === "streets" ? "Done" : "Cancel", () => this.use(), { title: "Esc" })
      : !isLoading && button("Go to Data", () => go("data"), { title: status });
    refill(this.hint, words, action);
  }

  /** Shows the sites, or else the roads. A stray site does not drag the view across the world. */
  fit() {
    const [points, { roads }] = [siteRows().map(pointOf).filter(Boolean), this.roads.plain];
    const middle = (axis) => points.map((point) => point[axis]).sort((a, b) => a - b)[points.length >> 1];
    const centre = points.length > 0 && L.latLng(middle("lat"), middle("lng"));
    const near = points.filter((point) => point.distanceTo(centre) < CITY_M);
    const bounds = near.length > 1 ? L.latLngBounds(near) : roads?.bounds();
    if (!bounds?.isValid()) return false;
    this.map.invalidateSize({ pan: false }).fitBounds(bounds, FITTING);
    return true;
  }

  reveal(row) {
    const point = pointOf(siteRows()[row]);
    if (point && !this.map.getBounds().pad(-0.03).contains(point)) this.map.panTo(point, { animate: false });
  }

  showBounds(bounds) {
    if (bounds?.isValid()) this.map.fitBounds(bounds, FITTING);
  }

  showStreet(name) {
    const { roads } = this.roads.plain;
    const own = roads.named(name);
    this.glow.setLatLngs(own.map((road) => L.GeoJSON.coordsToLatLngs(roads.line(road))));
    this.showBounds(roads.bounds(own));
  }

  point(event) {
    const { map, tip } = this;
    tip.hidden = true;
    if (event.buttons) return;
    const latlng = map.mouseEventToLatLng(event);
    this.tool.move?.({ latlng, originalEvent: event });
    const words =
      this.sites.describe(event.target) ?? this.roads.describe(latlng) ?? this.zones.describe(event.target);
    if (!words || event.target.closest(".leaflet-control")) return;
    refill(tip, words);
    tip.hidden = false;
    const [at, size] = [map.mouseEventToContainerPoint(event), map.getSize()];
    const beside = (pointer, own, whole) =>
      Math.max(pointer + TIP_GAP_PX + own < whole ? pointer + TIP_GAP_PX : pointer - TIP_GAP_PX - own, 0);
    tip.style.translate = `${beside(at.x, tip.offsetWidth, size.x)}px ${beside(at.y, tip.offsetHeight, size.y)}px`;
  }
}
