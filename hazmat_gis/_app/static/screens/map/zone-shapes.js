// The zones on the map, with handles on the corners of the selected one.

import { el, onChange } from "../../core/dom.js";
import { select, selected } from "./selection.js";
import { isStreets, position, reshapeZone, zoneFindings, zones } from "./zones.js";

/** An outline from a GIS may have thousands of corners, and then gets handles only from close by. */
const MOST_HANDLES = 150;
/** A ring repeats its first corner. */
const LEAST_POSITIONS = 4;
export const ZONE_COLOUR = "#b3382c";

const ringsOf = ({ type, coordinates }) =>
  ({ Polygon: coordinates, MultiPolygon: coordinates?.flat() })[type] ?? [];
const latLngOf = ([lon, lat]) => L.latLng(lat, lon);

export class ZoneShapes {
  shapes = [];
  whenShapes = onChange();

  constructor(map) {
    Object.assign(this, { map, group: L.layerGroup().addTo(map), handles: L.layerGroup().addTo(map) });
    map.on("moveend", () => this.isDragging || this.drawHandles());
  }

  update() {
    const faulty = zones().map((zone) => zoneFindings(zone).problems.length > 0);
    if (this.isDragging) return;
    this.whenShapes([zones(), faulty, selected("zone")], () => {
      this.group.clearLayers();
      this.shapes = zones().map((zone, number) => zone.geometry && this.draw(zone, number, faulty[number]));
      // A closed street inside an area must stay within reach of a click.
      for (const [number, zone] of zones().entries()) if (isStreets(zone)) this.shapes[number].bringToFront();
      this.drawHandles();
    });
  }

  draw(zone, number, isFaulty) {
    const isChosen = number === selected("zone");
    const style = {
      className: `zone zone-${number}`,
      color: ZONE_COLOUR,
      weight: (isStreets(zone) ? 5 : 1.5) + (isChosen ? 1.5 : 0),
      opacity: isChosen ? 1 : 0.7,
      fillOpacity: isChosen ? 0.16 : 0.08,
      dashArray: isFaulty ? "3 8" : null,
      bubblingMouseEvents: false,
    };
    const pointToLayer = (_, latlng) => L.circleMarker(latlng, { ...style, radius: 5 });
    return L.geoJSON(zone, { ...style, style, pointToLayer })
      .on("click", () => select("zone", number))
      .addTo(this.group);
  }

  drawHandles() {
    this.handles.clearLayers();
    const number = selected("zone");
    if (!zones()[number]?.geometry || !this.shapes[number]) return;
    const [geometry, view] = [structuredClone(zones()[number].geometry), this.map.getBounds()];
    const corners = ringsOf(geometry)
      .flatMap((ring) => ring.slice(1).map((_, at) => ({ ring, at })))
      .filter(({ ring, at }) => view.contains(latLngOf(ring[at])));
    for (const { ring, at } of corners.length > MOST_HANDLES ? [] : corners) {
      const middle = [0, 1].map((axis) => (ring[at][axis] + ring[at + 1][axis]) / 2);
      const handle = { number, geometry, ring };
      this.addHandle({ ...handle, at: at + 1 }, middle, "middle").on("dragstart", () =>
        ring.splice(at + 1, 0, middle),
      );
      this.addHandle({ ...handle, at }, ring[at], "corner").on("contextmenu dblclick", () => {
        if (ring.length <= LEAST_POSITIONS) return;
        ring.splice(at, 1);
        ring[ring.length - 1] = ring[0];
        reshapeZone(number, geometry);
      });
    }
  }

  addHandle({ number, geometry, ring, at }, place, kind) {
    const icon = L.divIcon({ className: `handle ${kind}`, iconSize: [11, 11] });
    const marker = L.marker(latLngOf(place), { icon, draggable: true, keyboard: false, zIndexOffset: 5000 });
    marker.on("drag", () => {
      this.isDragging = true;
      ring[at] = position(marker.getLatLng());
      ring[ring.length - 1] = ring[0];
      const depth = geometry.type === "Polygon" ? 1 : 2;
      this.shapes[number].getLayers()[0].setLatLngs(L.GeoJSON.coordsToLatLngs(geometry.coordinates, depth));
    });
    marker.on("dragend", () =>
      queueMicrotask(() => {
        this.isDragging = false;
        this.whenShapes = onChange();
        reshapeZone(number, geometry);
        this.update();
      }),
    );
    return marker.addTo(this.handles);
  }

  bounds(number) {
    return this.shapes[number]?.getBounds();
  }

  /** What there is to say of the zone that an element belongs to, or null. */
  describe(element) {
    const zone = zones()[element.getAttribute?.("class")?.match(/\bzone-(\d+)/)?.[1]];
    return zone
      ? [el("strong", {}, zone.properties.name), el("div", {}, `Closed ${zone.properties.closed}`)]
      : null;
  }
}
