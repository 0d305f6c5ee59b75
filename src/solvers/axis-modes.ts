// The one-dimensional eigenproblems of fast diagonalisation.
import { pieces, range, sum } from '../base/lists.ts';
import { type Band, bandFromRows, transposeBand } from '../linalg/band.ts';
import { generalisedEigenpairs } from '../linalg/eigen.ts';
import type { Axis } from '../space/axis.ts';
import type { Profile } from './separable-fit.ts';

/** At a `joined` end the patch is taken to go on as its own mirror image. */
export type End = 'free' | 'held' | 'joined';

export interface AxisModes {
  /** Modes by functions. */
  analysis: Band;
  synthesis: Band;
  eigenvalues: Float64Array;
  /** The diagonals of the two matrices. */
  stiffness: Float64Array;
  mass: Float64Array;
}

function interpolated(points: readonly number[], values: readonly number[], at: readonly number[]): number[] {
  let i = 0;
  return at.map((t) => {
    while (i + 2 < points.length && points[i + 1] < t) i++;
    const share = Math.max(-0.5, Math.min(1.5, (t - points[i]) / (points[i + 1] - points[i])));
    return points.length > 1 ? values[i] + share * (values[i + 1] - values[i]) : values[0];
  });
}

/** The stiffness and mass matrices, as [row][column - row] for the columns from the diagonal on. */
function axisMatrices(axis: Axis, profile: Profile, ends: readonly End[]): Float64Array[] {
  const { points, weights } = axis.rule;
  const [{ first, width, columns, values }, slopes] = [axis.table(0), axis.table(1).values];
  const [logStiffness, logMass, drift] = [profile.logStiffness, profile.logMass, profile.drift].map((list) =>
    interpolated(profile.points, list, points),
  );
  const [stiffness, mass] = range(2).map(() => new Float64Array(columns * width));
  for (let q = 0; q < points.length; q++) {
    const [ofSlopes, ofValues] = [weights[q] * Math.exp(logStiffness[q]), weights[q] * Math.exp(logMass[q])];
    for (let a = q * width, row = first[q] * width; a < (q + 1) * width; a++, row += width) {
      for (let b = a; b < (q + 1) * width; b++) {
        stiffness[row + b - a] += ofSlopes * (slopes[a] - drift[q] * values[a]) * (slopes[b] - drift[q] * values[b]);
        mass[row + b - a] += ofValues * values[a] * values[b];
      }
    }
  }
  for (const matrix of [stiffness, mass]) {
    for (const [end, kind] of ends.entries()) if (kind === 'joined') matrix[end * (columns - 1) * width] *= 2;
  }
  return [stiffness, mass];
}

/**
 * An axis with more than `longest` functions is cut into overlapping tiles, each with its own modes.
 * The modes fade across an overlap, so that the squares of their weights add up to 1.
 */
export function axisModes(axis: Axis, profile: Profile, ends: readonly End[], longest: number): AxisModes {
  const { width, columns } = axis.table(0);
  const matrices = axisMatrices(axis, profile, ends);
  const [start, end] = [Number(ends[0] === 'held'), columns - Number(ends[1] === 'held')];
  const overlap = width;
  const fade = (distance: number): number => Math.sin((Math.PI / 2) * Math.min(1, (distance + 0.5) / (2 * overlap)));
  const rows: { first: number; values: Float64Array }[] = [];
  const eigenvalues: number[] = [];
  for (const tile of pieces(start, end, Math.max(longest, 4 * overlap))) {
    const [from, to] = [Math.max(start, tile.from - overlap), Math.min(end, tile.to + overlap)];
    const n = to - from;
    const [stiffness, mass] = matrices.map((matrix) => {
      const dense = new Float64Array(n * n);
      for (let i = 0; i < n; i++) {
        for (let j = i; j < Math.min(n, i + width); j++)
          dense[i * n + j] = dense[j * n + i] = matrix[(from + i) * width + j - i];
      }
      return dense;
    });
    const { values, vectors } = generalisedEigenpairs(stiffness, mass, n, width - 1);
    const weights = range(n).map((i) => (from > start ? fade(i) : 1) * (to < end ? fade(n - 1 - i) : 1));
    for (let k = 0; k < n; k++) {
      const mode = vectors.subarray(k * n, (k + 1) * n);
      for (let i = 0; i < n; i++) mode[i] *= weights[i];
      rows.push({ first: from, values: mode });
      eigenvalues.push(Math.max(0, values[k]));
    }
  }
  // Between two held ends of a single linear span nothing is free.
  if (!rows.length) [rows[0], eigenvalues[0]] = [{ first: 0, values: new Float64Array(1) }, 1];
  const analysis = bandFromRows(columns, rows);
  const [stiffness, mass] = matrices.map((matrix) => new Float64Array(columns).map((_, i) => matrix[i * width]));
  return { analysis, synthesis: transposeBand(analysis), eigenvalues: Float64Array.from(eigenvalues), stiffness, mass };
}

/** A profile with the mean of its stiffness taken out as `scale`, and rounded, so that similar patches can share modes. */
export function standardised({ points, logStiffness, logMass, drift }: Profile): {
  profile: Profile;
  scale: number;
  key: string;
} {
  const mean = sum(logStiffness) / logStiffness.length;
  const lists = [logStiffness.map((value) => value - mean), logMass, drift].map((list) =>
    list.map((value) => Math.round(value * 200) / 200),
  );
  return {
    profile: { points, logStiffness: lists[0], logMass: lists[1], drift: lists[2] },
    scale: Math.exp(mean),
    key: lists.join(),
  };
}
