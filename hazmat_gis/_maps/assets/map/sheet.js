// A canvas that covers the view and is painted afresh when the view settles. One canvas for a whole layer
// keeps a city's roads and a plan's legs quick. Leaflet moves and scales it as it would an image.

import { el } from "./dom.js";

const SHARPNESS = Math.min(Math.max(devicePixelRatio, 1), 2);
/** A symbol or a line this far outside the view may still reach into it. */
const MARGIN_PX = 20;

export const Sheet = L.ImageOverlay.extend({
  /** `paint` gets a 2D context in CSS pixels, and a frame that maps the plane to them. */
  initialize(plane, paint, options) {
    L.setOptions(this, { pane: "hazmat", sharpness: SHARPNESS, ...options });
    Object.assign(this, { plane, paint, _bounds: L.latLngBounds([0, 0], [0, 0]) });
  },

  _initImage() {
    this._image = el("canvas", {
      class: `leaflet-image-layer leaflet-zoom-animated ${this.options.className}`,
    });
  },

  getEvents() {
    return { ...L.ImageOverlay.prototype.getEvents.call(this), moveend: this.redraw };
  },

  redraw() {
    const [map, canvas] = [this._map, this._image];
    const sharpness = this.options.sharpness * (this.options.printing ? 2 : 1);
    const size = map.getSize();
    if (!size.x || !size.y) return;
    this.setBounds(L.latLngBounds(map.containerPointToLatLng([0, 0]), map.containerPointToLatLng(size)));
    canvas.width = Math.round(size.x * sharpness);
    canvas.height = Math.round(size.y * sharpness);
    const context = canvas.getContext("2d", { willReadFrequently: true });
    context.scale(sharpness, sharpness);
    context.lineCap = context.lineJoin = "round";
    this.frame = frameOf(map, this.plane);
    this.paint(context, this.frame);
    // Chromium prints drawn shapes on an opaque ground, which would hide the sheets below. Pixels stay clear.
    if (this.options.printing)
      context.putImageData(context.getImageData(0, 0, canvas.width, canvas.height), 0, 0);
  },
});

/** The present view: its size, its pixels for a plane metre, and where a plane point falls in it. */
function frameOf(map, plane) {
  const size = map.getSize();
  const [left, top] = plane.fromLatLng(map.containerPointToLatLng([0, 0]));
  const scale = size.x / (plane.fromLatLng(map.containerPointToLatLng([size.x, 0]))[0] - left);
  const pixel = ([x, y]) => L.point((x - left) * scale, (y - top) * scale);
  // Symbols shrink on a small map, until the reader zooms in.
  const symbol = size.x < 520 && scale < 0.03 ? 0.68 : 1;
  const surroundings = L.bounds(
    [left - MARGIN_PX / scale, top - MARGIN_PX / scale],
    [left + (size.x + MARGIN_PX) / scale, top + (size.y + MARGIN_PX) / scale],
  );
  return { surroundings, symbol, width: size.x, height: size.y, left, top, scale, pixel };
}

export function trace(context, points) {
  context.beginPath();
  for (const { x, y } of points) context.lineTo(x, y);
}

export function stroke(context, colour, width, dashes = []) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.setLineDash(dashes);
  context.stroke();
}
