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
