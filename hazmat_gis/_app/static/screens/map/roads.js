// Tens of thousands of roads, drawn on canvas tiles so that panning costs nothing, and found by place.

const WORLD_PX = 256;
const EQUATOR_M = 40_075_017;
/** A street goes on across a roundabout or a central reservation of this width. */
const WIDEST_GAP_M = 100;

/** Stretches between junctions. `x` and `y` are pixels at zoom 0. */
export class Roads {
  constructor({ steps, steps_per_degree: perDegree, counts, columns }) {
    const size = steps.length / 2;
    Object.assign(this, { columns, count: counts.length, start: new Int32Array(counts.length + 1) });
    for (const name of ["lon", "lat", "x", "y"]) this[name] = new Float64Array(size);
    for (const name of ["left", "top", "right", "bottom"]) this[name] = new Float64Array(counts.length);
    for (let vertex = 0, east = 0, north = 0; vertex < size; vertex += 1) {
      east += steps[2 * vertex];
      north += steps[2 * vertex + 1];
      this.lon[vertex] = east / perDegree;
      this.lat[vertex] = north / perDegree;
      this.x[vertex] = WORLD_PX * (this.lon[vertex] / 360 + 0.5);
      this.y[vertex] =
        WORLD_PX * (0.5 - Math.atanh(Math.sin((this.lat[vertex] * Math.PI) / 180)) / (2 * Math.PI));
    }
    for (const [road, count] of counts.entries()) {
      const [first, end] = [this.start[road], this.start[road] + count];
      const [xs, ys] = [this.x.subarray(first, end), this.y.subarray(first, end)];
      this.start[road + 1] = end;
      this.left[road] = Math.min(...xs);
      this.right[road] = Math.max(...xs);
      this.top[road] = Math.min(...ys);
      this.bottom[road] = Math.max(...ys);
    }
  }

  text(column, road) {
    const { codes, texts } = this.columns[column];
    return texts[codes[road]];
  }

  /** As GeoJSON's positions. */
  line(road) {
    const first = this.start[road];
    return Array.from(this.lon.subarray(first, this.start[road + 1]), (lon, step) => [
      lon,
      this.lat[first + step],
    ]);
  }

  /** Of some roads, or of all. */
  bounds(roads = this.left.keys()) {
    const bounds = L.latLngBounds([]);
    for (const road of roads)
      for (const vertex of [this.start[road], this.start[road + 1] - 1])
        bounds.extend([this.lat[vertex], this.lon[vertex]]);
    return bounds;
  }

  within(left, top, right, bottom) {
    const found = [];
    for (let road = 0; road < this.count; road += 1)
      if (
        this.left[road] <= right &&
        this.right[road] >= left &&
        this.top[road] <= bottom &&
        this.bottom[road] >= top
      )
        found.push(road);
    return found;
  }

  /** The road within so many pixels of a place on the map, or null. */
  nearest(map, latlng, pixels) {
    const point = map.project(latlng, 0);
    let [best, reach] = [null, pixels / 2 ** map.getZoom()];
    const at = (vertex) => L.point(this.x[vertex], this.y[vertex]);
    for (const road of this.within(point.x - reach, point.y - reach, point.x + reach, point.y + reach))
      for (let vertex = this.start[road] + 1; vertex < this.start[road + 1]; vertex += 1) {
        const gap = L.LineUtil.pointToSegmentDistance(point, at(vertex - 1), at(vertex));
        if (gap < reach) [best, reach] = [road, gap];
      }
    return best;
  }

  named(name) {
    const { codes, texts } = this.columns.name;
    const code = texts.indexOf(name);
    return codes.flatMap((each, road) => (each === code ? [road] : []));
  }

  /** The stretches of the same name that join up with this one, which comes first, on both carriageways. */
  street(road) {
    const name = this.text("name", road);
    const gap =
      (WIDEST_GAP_M * WORLD_PX) / EQUATOR_M / Math.cos((this.lat[this.start[road]] * Math.PI) / 180);
    const ends = (each) => [this.start[each], this.start[each + 1] - 1];
    const meet = (one, other) =>
      ends(one).some((a) =>
        ends(other).some((b) => Math.hypot(this.x[a] - this.x[b], this.y[a] - this.y[b]) < gap),
      );
    const [found, namesakes] = [new Set([road]), name ? this.named(name) : []];
    for (const each of found)
      for (const other of namesakes) if (!found.has(other) && meet(each, other)) found.add(other);
    return [...found];
  }
}

/** `pens(zoom)` lists `{colour, width, dash, takes}` from the bottom up. `takes` hears a road's text in `column`. */
export function roadTiles(roads, column, pens, options) {
  const { codes, texts } = roads.columns[column];
  const layer = L.gridLayer({ updateWhenZooming: false, keepBuffer: 3, tileSize: 512, ...options });
  layer.createTile = ({ x, y, z }) => {
    const [size, scale, sharpness] = [layer.getTileSize().x, 2 ** z, Math.min(devicePixelRatio, 2)];
    const tile = Object.assign(document.createElement("canvas"), {
      width: size * sharpness,
      height: size * sharpness,
    });
    const [left, top, spill] = [x * size, y * size, 8];
    const near = roads.within(
      ...[left - spill, top - spill, left + size + spill, top + size + spill].map((px) => px / scale),
    );
    const context = tile.getContext("2d");
    context.scale(sharpness, sharpness);
    for (const { colour, width, dash = [], takes } of near.length ? pens(z) : []) {
      const taken = texts.map(takes);
      context.beginPath();
      for (const road of near) {
        if (!taken[codes[road]]) continue;
        for (let first = roads.start[road], vertex = first; vertex < roads.start[road + 1]; vertex += 1)
          context[vertex === first ? "moveTo" : "lineTo"](
            roads.x[vertex] * scale - left,
            roads.y[vertex] * scale - top,
          );
      }
      Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
      context.setLineDash(dash);
      context.stroke();
    }
    return tile;
  };
  return layer;
}
