// The zones, as GeoJSON features, and the edits to them.

import { findings } from "../../core/findings.js";
import { toast } from "../../core/messages.js";
import { edit, store } from "../../core/store.js";
import { mayEdit } from "./sites.js";

export const zones = () => store.state.zones;

export const isStreets = (zone) => /LineString/.test(zone?.geometry?.type);

export const position = ({ lng, lat }) => [Number(lng.toFixed(6)), Number(lat.toFixed(6))];

export function zoneFindings({ properties }) {
  const own = (list) => list.filter((finding) => finding.zones.includes(properties.name));
  return { problems: own(findings().problems), warnings: own(findings().warnings) };
}

function save(label, features) {
  if (!mayEdit("zones")) return false;
  edit({ label, zones: features });
  return true;
}

/** It is closed at all hours until the user says otherwise. Returns its number, or null. */
export function addZone(geometry, title) {
  const taken = new Set(zones().map(({ properties }) => properties.name));
  let name = title;
  for (let number = 2; taken.has(name); number += 1) name = `${title} ${number}`;
  const zone = {
    type: "Feature",
    properties: { name, closed: "24/7", materials: "", local_access: "true" },
    geometry,
  };
  return save(`Add ${name}`, [...zones(), zone]) ? zones().length - 1 : null;
}

export function changeZone(number, properties) {
  const zone = zones()[number];
  const changed = { ...zone, properties: { ...zone.properties, ...properties } };
  save(`Change ${zone.properties.name}`, zones().with(number, changed));
}

export function reshapeZone(number, geometry) {
  const zone = zones()[number];
  return save(`Reshape ${zone.properties.name}`, zones().with(number, { ...zone, geometry }));
}

export function deleteZone(number) {
  const { name } = zones()[number].properties;
  if (save(`Delete ${name}`, zones().toSpliced(number, 1))) toast(`Deleted ${name}. Undo brings it back.`);
}

export const linesOf = ({ geometry }) =>
  geometry.type === "LineString" ? [geometry.coordinates] : geometry.coordinates;

/** Closes stretches of road, or opens them again if the first is closed. Returns whether the zone is left. */
export function toggleStreets(number, lines) {
  const key = (line) => JSON.stringify(line.map(([lng, lat]) => position({ lng, lat })));
  const [closed, given] = [linesOf(zones()[number]), new Set(lines.map(key))];
  const others = closed.filter((line) => !given.has(key(line)));
  const coordinates = closed.some((line) => key(line) === key(lines[0])) ? others : [...others, ...lines];
  if (coordinates.length) reshapeZone(number, { type: "MultiLineString", coordinates });
  else deleteZone(number);
  return coordinates.length > 0;
}
