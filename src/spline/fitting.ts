import { range } from '../base/lists.ts';
import { type Band, bandFromRows, transposeBand } from '../linalg/band.ts';
import { cholesky, dotRange } from '../linalg/dense.ts';
import { type Basis, basisFromBreaks, basisTable, functionCount, innerBreaks } from './basis.ts';
import type { Rule } from './gauss.ts';

/** A basis cut at its C⁰ knots. Neighbouring pieces share the function at their common end. */
export function smoothPieces(basis: Basis): { basis: Basis; first: number }[] {
  const breaks = innerBreaks(basis);
  const ends = [0, ...breaks.filter(({ continuity }) => continuity < 1).map(({ at }) => at), 1];
  let first = 0;
  return ends.slice(1).map((end, i) => {
    const piece = {
      first,
      basis: basisFromBreaks(
        basis.degree,
        breaks.filter(({ at }) => at > ends[i] && at < end),
        [ends[i], end],
      ),
    };
    first += functionCount(piece.basis) - 1;
    return piece;
  });
}

/** Drops the negligible entries at both ends of a row. */
export function trimmed(row: Float64Array, offset = 0): { first: number; values: Float64Array } {
  const negligible = 1e-11 * row.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const first = Math.max(
    0,
    row.findIndex((value) => Math.abs(value) > negligible),
  );
  return {
    first: offset + first,
    values: row.slice(
      first,
      Math.max(
        first,
        row.findLastIndex((value) => Math.abs(value) > negligible),
      ) + 1,
    ),
  };
}

/** Coefficients by points: the weighted least-squares fit, which interpolates if there are just enough points. */
export function fittingMatrix(basis: Basis, { points, weights }: Rule): Band {
  const { first, width, values, columns: n } = basisTable(basis, points);
  const normal = new Float64Array(n * n);
  weights.forEach((weight, q) => {
    for (let a = 0; a < width; a++) {
      for (let b = 0; b < width; b++)
        normal[(first[q] + a) * n + first[q] + b] += weight * values[q * width + a] * values[q * width + b];
    }
  });
  const factor = cholesky(normal, n, basis.degree);
  const columns = range(points.length).map((q) => {
    const x = new Float64Array(n);
    for (let a = 0; a < width; a++) x[first[q] + a] = weights[q] * values[q * width + a];
    for (let i = first[q]; i < n; i++) {
      const start = Math.max(0, i - basis.degree);
      x[i] = (x[i] - dotRange(factor, i * n + start, x, start, i - start)) / factor[i * n + i];
      // Denormal numbers are slow.
      if (Math.abs(x[i]) < 1e-30) x[i] = 0;
    }
    for (let i = n - 1; i >= 0; i--) {
      x[i] = Math.abs(x[i]) < 1e-30 ? 0 : x[i] / factor[i * n + i];
      for (let j = Math.max(0, i - basis.degree); j < i; j++) x[j] -= factor[i * n + j] * x[i];
    }
    return trimmed(x);
  });
  return transposeBand(bandFromRows(n, columns));
}

/** a × b */
export function bandProduct(a: Band, b: Band): Band {
  const rows = range(a.rows).map((i) => {
    const firsts = b.first.subarray(a.first[i], a.first[i] + a.width);
    const start = Math.min(...firsts);
    const row = new Float64Array(Math.max(...firsts) + b.width - start);
    for (let k = 0; k < a.width; k++) {
      for (let j = 0; j < b.width; j++)
        row[firsts[k] - start + j] += a.values[i * a.width + k] * b.values[(a.first[i] + k) * b.width + j];
    }
    return trimmed(row, start);
  });
  return bandFromRows(b.columns, rows);
}
