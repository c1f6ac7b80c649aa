// The sites on the map. Only the markers that an edit touches are redrawn.

import { el } from "../../core/dom.js";
import { select, selected } from "./selection.js";
import { moveSite, placeKey, pointOf, ROLES, siteFindings, siteLabel, siteRows } from "./sites.js";

const SIZE_PX = 20;

/** Leaflet places markers by transforms, and with hundreds of those the browser needs 40 ms for a frame. */
class FlatMarker extends L.Marker {
  onAdd(map) {
    super.onAdd(map);
    this.on("dragstart", () => Object.assign(this.getElement().style, { left: 0, top: 0 }));
  }

  _setPos(at) {
    super._setPos(at);
    Object.assign(this.getElement().style, { transform: "", left: `${at.x}px`, top: `${at.y}px` });
  }
}

/** The shape of a role, as in the report. */
export const roleSymbol = (role) => el("i", { class: `symbol ${role in ROLES ? role : "unknown"}` });

export class SiteMarkers {
  markers = new Map();

  constructor(map) {
    this.map = map;
  }

  update() {
    const [rows, found, chosen] = [siteRows(), siteFindings(), selected("site")];
    const [stale, seen] = [new Map(this.markers), new Set()];
    for (const [row, site] of rows.entries()) {
      const key = `${placeKey(site)}\n${site.role}`;
      if (seen.has(key) || !pointOf(site)) continue;
      seen.add(key);
      stale.delete(key);
      const marker = this.markers.get(key) ?? this.add(key, site);
      const { problems, warnings } = found(site);
      const isChosen = chosen !== null && placeKey(rows[chosen]) === placeKey(site);
      const node = marker.getElement();
      node.classList.toggle("chosen", isChosen);
      node.classList.toggle("faulty", problems.length > 0);
      node.classList.toggle("doubtful", !problems.length && warnings.length > 0);
      const lift =
        (isChosen ? 3000 : 0) + (problems.length ? 2000 : 0) + (site.role === "customer" ? 0 : 1000);
      if (marker.options.zIndexOffset !== lift) marker.setZIndexOffset(lift);
      Object.assign(marker, { row, site, fault: problems[0]?.text });
    }
    for (const [key, marker] of stale) {
      marker.remove();
      this.markers.delete(key);
    }
  }

  add(key, site) {
    const icon = L.divIcon({ html: roleSymbol(site.role), className: "site", iconSize: [SIZE_PX, SIZE_PX] });
    const marker = new FlatMarker(pointOf(site), {
      icon,
      draggable: true,
      keyboard: false,
      autoPan: true,
    }).addTo(this.map);
    marker.getElement().dataset.site = site.id;
    marker.on("click", () => select("site", marker.row));
    marker.on("dragend", () => {
      const [{ row }, point] = [marker, marker.getLatLng().wrap()];
      marker.setLatLng(pointOf(site)); // The edit brings a marker of its own, and a refusal leaves this one.
      // The drag's last click must still find this marker, or it would fall on the map.
      queueMicrotask(() => {
        moveSite(row, point);
        select("site", row);
      });
    });
    this.markers.set(key, marker);
    return marker;
  }

  /** What there is to say of the marker that an element belongs to, or null. */
  describe(element) {
    const node = element.closest?.(".site");
    const marker = node && [...this.markers.values()].find((each) => each.getElement() === node);
    if (!marker) return null;
    const { site, fault } = marker;
    return [
      el("strong", {}, siteLabel(site)),
      el("div", {}, ROLES[site.role] ?? site.role),
      fault && el("div", { class: "problem" }, fault),
    ];
  }
}
