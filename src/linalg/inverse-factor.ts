// The inverse of a sparse Cholesky factor. Under nested dissection it is sparse too, and applying it
// takes two matrix products where triangular solves would take one step after another.
import { range } from '../base/lists.ts';
import { addRange } from './dense.ts';
import { SparseBuilder, type SparseRows } from './sparse.ts';

/** Breadth-first layers from `start`, among the rows marked `part`. */
function layersFrom({ starts, columns }: SparseRows, start: number, marks: Int32Array, part: number): number[][] {
  const seen = new Set([start]);
  const layers: number[][] = [];
  for (let layer = [start]; layer.length; ) {
    layers.push(layer);
    layer = [];
    for (const row of layers[layers.length - 1]) {
      for (let k = starts[row]; k < starts[row + 1]; k++) {
        if (marks[columns[k]] !== part || seen.has(columns[k])) continue;
        seen.add(columns[k]);
        layer.push(columns[k]);
      }
    }
  }
  return layers;
}

/** An elimination order that puts a separating layer after the two halves that it separates. */
function dissect(matrix: SparseRows): number[] {
  const marks = new Int32Array(matrix.targets.length);
  const backwards: number[] = [];
  const pending = [range(marks.length)];
  for (let part = 1, rows = pending.pop(); rows; part++, rows = pending.pop()) {
    if (!rows.length) continue;
    for (const row of rows) marks[row] = part;
    const farthest = layersFrom(matrix, rows[0], marks, part).flat().at(-1) ?? rows[0];
    const layers = layersFrom(matrix, farthest, marks, part);
    const reached = layers.flat();
    for (const row of reached) marks[row] = 0;
    pending.push(rows.filter((row) => marks[row] === part));
    if (layers.length < 3) {
      for (const row of reached) backwards.push(row);
      continue;
    }
    const middle = layers.findIndex((layer) => layer.includes(reached[reached.length >> 1]));
    const cut = Math.max(1, Math.min(layers.length - 2, middle));
    for (const row of layers[cut]) backwards.push(row);
    pending.push(layers.slice(0, cut).flat(), layers.slice(cut + 1).flat());
  }
  return backwards.reverse();
}

/**
 * X with A⁻¹ = Xᵀ X, given as Xᵀ; null if A is not positive definite. A is symmetric, with row r at target r.
 * Column j of L lies on the path from j to the root of the elimination tree, and so does column j of L⁻¹:
 * both are kept as dense lists along that path, indexed by depth.
 */
export function inverseFactorTransposed(matrix: SparseRows): SparseRows | null {
  const { starts, columns, values } = matrix;
  const order = dissect(matrix);
  const size = order.length;
  const rank = new Int32Array(size);
  for (const [position, row] of order.entries()) rank[row] = position;

  const parent = new Int32Array(size).fill(-1);
  const shortcut = new Int32Array(size).fill(-1);
  order.forEach((row, j) => {
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      for (let i = rank[columns[k]]; i >= 0 && i < j; ) {
        const next = shortcut[i];
        shortcut[i] = j;
        if (next < 0) parent[i] = j;
        i = next;
      }
    }
  });
  const depth = new Int32Array(size);
  for (let j = size - 1; j >= 0; j--) depth[j] = parent[j] < 0 ? 0 : depth[parent[j]] + 1;

  const factor = order.map((row, j) => {
    const column = new Float64Array(depth[j] + 1);
    for (let k = starts[row]; k < starts[row + 1]; k++)
      if (rank[columns[k]] >= j) column[depth[rank[columns[k]]]] += values[k];
    return column;
  });
  for (let j = 0; j < size; j++) {
    const column = factor[j];
    const pivot = Math.sqrt(column[depth[j]]);
    if (!(pivot > 0)) return null;
    for (let d = 0; d <= depth[j]; d++) column[d] /= pivot;
    for (let i = parent[j]; i >= 0; i = parent[i]) {
      if (column[depth[i]] !== 0) addRange(factor[i], 0, -column[depth[i]], column, 0, depth[i] + 1);
    }
  }

  const result = new SparseBuilder();
  for (let j = 0; j < size; j++) {
    const rest = new Float64Array(depth[j] + 1);
    rest[depth[j]] = 1;
    result.row(order[j]);
    for (let i = j; i >= 0; i = parent[i]) {
      const value = rest[depth[i]] / factor[i][depth[i]];
      result.entry(i, value);
      addRange(rest, 0, -value, factor[i], 0, depth[i]);
    }
  }
  return result.finish();
}
