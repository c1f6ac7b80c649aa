// What a click on the map does. A tool has a `hint`, and any of `click`, `move`, `key` and `leave`.

import { toast } from "../../core/messages.js";
import { select, selected } from "./selection.js";
import { addSite, moveSite, siteRows } from "./sites.js";
import { ZONE_COLOUR } from "./zone-shapes.js";
import { addZone, isStreets, position, toggleStreets, zones } from "./zones.js";

const NEAR_PX = 10;

export const selecting = () => ({ name: "select", click: () => select() });

/** `done` hears that the tool has finished. */
export function addingSite(role, needs, done) {
  function click({ latlng, originalEvent }) {
    const row = addSite(role, latlng.wrap(), needs);
    select("site", row);
    if (!originalEvent?.shiftKey) done(row);
  }
  return { name: "site", hint: `Click where the ${role} is. Hold Shift to add several.`, click };
}

export function placingSite(row, done) {
  function click({ latlng }) {
    moveSite(row, latlng.wrap());
    done();
  }
  return { name: "place", hint: `Click where ${siteRows()[row].id} is.`, click };
}

export function drawingZone(map, done) {
  const corners = [];
  const style = { color: ZONE_COLOUR, weight: 2, dashArray: "5 5", fillOpacity: 0.1, interactive: false };
  const outline = L.polygon([], style).addTo(map);
  const first = L.circleMarker([0, 0], {
    ...style,
    radius: 6,
    dashArray: null,
    fillColor: "#fff",
    fillOpacity: 1,
  });
  const isNear = (one, other) => map.project(one).distanceTo(map.project(other)) < NEAR_PX;

  function finish() {
    if (corners.length < 3) return toast("A zone needs at least three corners.");
    const ring = [...corners, corners[0]].map(position);
    select("zone", addZone({ type: "Polygon", coordinates: [ring] }, "New zone"));
    done();
  }
  function draw(...more) {
    outline.setLatLngs([...corners, ...more]);
    if (corners.length) first.setLatLng(corners[0]).addTo(map);
    else first.remove();
  }
  function click({ latlng }) {
    // The second click of a double click falls on the last corner.
    if (corners.length && (isNear(latlng, corners[0]) || isNear(latlng, corners.at(-1)))) return finish();
    corners.push(latlng);
    draw();
  }
  function key(name) {
    if (name === "Enter") finish();
    else if (name === "Backspace" || name === "Delete") {
      corners.pop();
      draw();
    } else return false;
    return true;
  }
  return {
    name: "zone",
    hint: "Click each corner, and the first one again to finish. Backspace takes a corner back.",
    click,
    key,
    move: ({ latlng }) => draw(latlng),
    leave: () => [outline, first].map((layer) => layer.remove()),
  };
}

/** Streets join the selected closure, or else a new one. */
export function closingStreets(map, getRoads, done) {
  const glow = L.polyline([], { color: ZONE_COLOUR, weight: 9, opacity: 0.35, interactive: false }).addTo(
    map,
  );

  function linesAt({ latlng, originalEvent }) {
    const roads = getRoads();
    const road = roads?.nearest(map, latlng, NEAR_PX);
    if (road == null) return {};
    const stretches = originalEvent?.shiftKey ? roads.street(road) : [road];
    return { name: roads.text("name", road), lines: stretches.map((each) => roads.line(each)) };
  }
  function click(event) {
    const [{ name, lines }, number] = [linesAt(event), selected("zone")];
    if (!lines) return;
    if (isStreets(zones()[number])) toggleStreets(number, lines);
    else select("zone", addZone({ type: "MultiLineString", coordinates: lines }, name || "Closed street"));
  }
  function key(name) {
    if (name === "Enter") done();
    return name === "Enter";
  }
  return {
    name: "streets",
    hint: "Click a street to close it, and again to open it. Shift+click takes the whole street.",
    click,
    key,
    move: (event) => glow.setLatLngs(L.GeoJSON.coordsToLatLngs(linesAt(event).lines ?? [], 1)),
    leave: () => glow.remove(),
  };
}
