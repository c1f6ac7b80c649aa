// The hot spots of a risk surface: the pages' twin of hot_spots.py.

/** The highest summits, highest first, with none nearer than `apart` metres to a higher one. */
export function hotSpots({ cell, columns, density }, values, count, apart) {
  const isSummit = (at) => {
    const column = at % columns;
    for (let side = column ? -1 : 0; side <= (column < columns - 1 ? 1 : 0); side++) {
      for (let down = -1; down <= 1; down++)
        if (values[at + down * columns + side] > values[at]) return false;
    }
    return true;
  };
  const summits = [];
  for (let at = 0; at < values.length; at++) if (values[at] > 0 && isSummit(at)) summits.push(at);
  const spots = [];
  for (const at of summits.sort((a, b) => values[b] - values[a])) {
    if (spots.length === count) break;
    const [x, y] = [((at % columns) + 0.5) * cell, (Math.floor(at / columns) + 0.5) * cell];
    if (spots.every((spot) => Math.hypot(spot.x - x, spot.y - y) >= apart))
      spots.push({ x, y, value: values[at], density: density[at] });
  }
  return spots;
}

/** Each cell's sum with its neighbours, up to `half` on either side, first across and then down. */
function boxSums({ columns, rows }, values, half) {
  const pass = (from, lanes, laneStep, length, step) => {
    const [sums, running] = [new Float64Array(from.length), new Float64Array(length + 1)];
    for (let lane = 0; lane < lanes; lane++) {
      const start = lane * laneStep;
      for (let at = 0; at < length; at++) running[at + 1] = running[at] + from[start + at * step];
      for (let at = 0; at < length; at++)
        sums[start + at * step] = running[Math.min(at + half + 1, length)] - running[Math.max(at - half, 0)];
    }
    return sums;
  };
  return pass(pass(values, rows, columns, columns, 1), columns, 1, rows, columns);
}

/**
 * For a surface that adds up: the circles that hold most of it, with their cells and their sums. None overlap.
 * Their centres are summits of the smoothed surface, since a ribbon is flat and has none of its own.
 */
export function fullestCircles(grid, values, count, radius) {
  const { cell, columns, rows } = grid;
  const [half, reach] = [Math.round(radius / cell / 2), Math.floor(radius / cell)];
  const smoothed = boxSums(grid, boxSums(grid, values, half), half);
  const circles = hotSpots(grid, smoothed, 3 * count, 2 * radius).map(({ x, y }) => {
    const [column, row, cells] = [Math.floor(x / cell), Math.floor(y / cell), []];
    for (let down = Math.max(-reach, -row); down <= Math.min(reach, rows - 1 - row); down++) {
      for (let across = Math.max(-reach, -column); across <= Math.min(reach, columns - 1 - column); across++)
        if (cell * Math.hypot(down, across) <= radius) cells.push((row + down) * columns + column + across);
    }
    return { x, y, radius, cells, sum: cells.reduce((sum, at) => sum + values[at], 0) };
  });
  return circles
    .filter(({ sum }) => sum > 0)
    .sort((a, b) => b.sum - a.sum)
    .slice(0, count);
}
