// Risk on a grid, in loss per km²: the pages' twin of surfaces.py, which explains the terms.
// It has no constants of its own: the grid and the materials bring those of formulas.py and surfaces.py.
// Points are metres east and south of the grid's corner, and a line is a flat array: x, y, x, y...

export class RiskSurfaces {
  constructor(grid, materials, delta) {
    Object.assign(this, { grid, materials, delta });
    this.felt = materials.map(() => new Float32Array(grid.density.length));
  }

  /** R at one moment. Each source has a material, x, y and tonnes. */
  instant(sources) {
    this.store(sources);
    return this.risk(this.delta);
  }

  /** The long-run mean. Each flow has a material, a line, and the tonnes that are on it on average. */
  mean(stock, traffic) {
    const { truckRadii, stretchesPerRadius } = this.grid;
    this.store(stock);
    for (const { material, line, tonnes } of traffic) {
      const middles = stretches(line, material.radius / stretchesPerRadius);
      for (const [x, y] of middles) this.addBell(material, x, y, tonnes / middles.length, truckRadii);
    }
    return this.risk(this.delta);
  }

  /** The envelope. Each route has a material, a number of loaded trucks, and loads with a line and tonnes. */
  envelope(stock, routes) {
    this.store(stock);
    const least = new Float32Array(this.grid.density.length).fill(Infinity);
    for (const { material, number, loads } of routes) {
      const touched = [];
      for (const load of loads) this.sweep(material, load, least, touched);
      for (const cell of touched) {
        this.felt[material.index][cell] += number * Math.exp(-least[cell]);
        least[cell] = Infinity;
      }
    }
    return this.risk(this.delta.map((row) => row.map((delta) => Math.max(delta, 0))));
  }

  store(stock) {
    for (const felt of this.felt) felt.fill(0);
    for (const { material, x, y, tonnes } of stock)
      this.addBell(material, x, y, tonnes, this.grid.stockRadii);
  }

  /** The columns and rows within some metres of a box of ground, the ends included. */
  window(reach, west, north, east, south) {
    const { cell, columns, rows } = this.grid;
    const first = (metres) => Math.max(Math.ceil((metres - reach) / cell - 0.5), 0);
    const last = (metres, count) => Math.min(Math.floor((metres + reach) / cell - 0.5), count - 1);
    return { left: first(west), top: first(north), right: last(east, columns), bottom: last(south, rows) };
  }

  addBell(material, x, y, tonnes, radii) {
    const { cell, columns } = this.grid;
    const { left, top, right, bottom } = this.window(radii * material.radius, x, y, x, y);
    const felt = this.felt[material.index];
    const impact = (index, from) => Math.exp(-material.decay * ((index + 0.5) * cell - from) ** 2);
    const across = [];
    for (let column = left; column <= right; column++) across.push(tonnes * impact(column, x));
    for (let row = top; row <= bottom; row++) {
      const down = impact(row, y);
      const start = row * columns + left;
      for (let step = 0; step < across.length; step++) felt[start + step] += down * across[step];
    }
  }

  /** Keeps in `least` the smallest −ln(tonnes × impact) of a load on a line, which saves an exp a cell. */
  sweep({ radius, decay }, { line, tonnes }, least, touched) {
    const { cell, columns, truckRadii } = this.grid;
    const head = -Math.log(tonnes);
    for (let at = 2; at < line.length; at += 2) {
      const [ax, ay, bx, by] = line.subarray(at - 2, at + 2);
      const [dx, dy] = [bx - ax, by - ay];
      const inverse = 1 / (dx * dx + dy * dy || 1);
      const box = [Math.min(ax, bx), Math.min(ay, by), Math.max(ax, bx), Math.max(ay, by)];
      const { left, top, right, bottom } = this.window(truckRadii * radius, ...box);
      for (let row = top; row <= bottom; row++) {
        const y = (row + 0.5) * cell - ay;
        for (let column = left; column <= right; column++) {
          const x = (column + 0.5) * cell - ax;
          const projected = (x * dx + y * dy) * inverse;
          const along = Math.min(Math.max(projected, 0), 1);
          const offX = x - along * dx;
          const offY = y - along * dy;
          const exponent = head + decay * (offX * offX + offY * offY);
          const index = row * columns + column;
          if (exponent >= least[index]) continue;
          if (least[index] === Infinity) touched.push(index);
          least[index] = exponent;
        }
      }
    }
  }

  /** The twin of field.py and superposition.py. */
  risk(delta) {
    const { felt, grid } = this;
    const perTonne = this.materials.map((material) => material.perTonne);
    const [values, roots] = [new Float32Array(grid.density.length), new Float64Array(felt.length)];
    for (let cell = 0; cell < values.length; cell++) {
      if (!grid.density[cell]) continue;
      let total = 0;
      for (let one = 0; one < felt.length; one++) {
        const level = perTonne[one] * felt[one][cell];
        roots[one] = Math.sqrt(level);
        total += level;
        for (let other = 0; level && other < one; other++)
          total += delta[one][other] * roots[one] * roots[other];
      }
      values[cell] = grid.density[cell] * total;
    }
    return values;
  }
}

/** The middles of short even stretches of a line. */
export function stretches(line, longest) {
  const lengths = [];
  for (let at = 2; at < line.length; at += 2)
    lengths.push(Math.hypot(line[at] - line[at - 2], line[at + 1] - line[at - 1]));
  const whole = lengths.reduce((sum, length) => sum + length, 0);
  const count = Math.floor(whole / longest) + 1;
  const middles = [];
  for (let step = 0, segment = 0, passed = 0; step < count; step++) {
    const along = (whole * (step + 0.5)) / count;
    while (passed + lengths[segment] < along) passed += lengths[segment++];
    const share = (along - passed) / (lengths[segment] || 1);
    const [ax, ay, bx, by] = line.subarray(2 * segment, 2 * segment + 4);
    middles.push([ax + share * (bx - ax), ay + share * (by - ay)]);
  }
  return middles;
}
