import type { SparseRows } from './sparse.ts';

/** Some unknowns that separate those of its children from each other. */
export interface Separator {
  own: number[];
  children: Separator[];
}

const LEAF = 48;

/** Nested dissection. `coordinates` are lists with a value per unknown; groups are parted first, and then the coordinate that varies most. */
export function dissect({ starts, columns }: SparseRows, [groups, ...coordinates]: readonly Int32Array[]): Separator {
  const halves = new Int32Array(groups.length);
  let cuts = 0;
  const cut = (rows: number[]): Separator => {
    const extentOf = (values: Int32Array): number => {
      let [low, high] = [Infinity, -Infinity];
      for (const row of rows) [low, high] = [Math.min(low, values[row]), Math.max(high, values[row])];
      return high - low;
    };
    const values = extentOf(groups) > 0 ? groups : coordinates.reduce((a, b) => (extentOf(b) > extentOf(a) ? b : a));
    if (rows.length <= LEAF || extentOf(values) === 0) return { own: rows, children: [] };
    const sorted = Int32Array.from(rows, (row) => values[row]).sort();
    const middle = Math.max(sorted[rows.length >> 1], sorted[0] + 1);
    const mark = 2 * ++cuts;
    for (const row of rows) halves[row] = mark + Number(values[row] >= middle);
    const borders = (row: number): boolean => {
      for (let k = starts[row]; k < starts[row + 1]; k++) if (halves[columns[k]] === (halves[row] ^ 1)) return true;
      return false;
    };
    const sides = [0, 1].map((half) => rows.filter((row) => halves[row] === mark + half));
    const edges = sides.map((side) => side.filter(borders));
    const own = new Set(edges[0].length < edges[1].length ? edges[0] : edges[1]);
    return {
      own: [...own],
      children: sides
        .map((side) => side.filter((row) => !own.has(row)))
        .filter(({ length }) => length)
        .map(cut),
    };
  };
  // Unconnected parts, such as the blocks of a smoother, need no separator.
  const seen = new Uint8Array(groups.length);
  const children: Separator[] = [];
  for (let seed = 0; seed < groups.length; seed++) {
    if (seen[seed]) continue;
    const part = [seed];
    seen[seed] = 1;
    for (const row of part) {
      for (let k = starts[row]; k < starts[row + 1]; k++)
        if (!seen[columns[k]]) seen[columns[k]] = Math.sign(part.push(columns[k]));
    }
    children.push(part.length <= LEAF ? { own: part, children: [] } : cut(part));
  }
  return { own: [], children };
}
