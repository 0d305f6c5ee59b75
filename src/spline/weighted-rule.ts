// Weighted quadrature (Calabrò, Sangalli and Tani 2017): all rows share the points, and each has its own weights.
import { range } from '../base/lists.ts';
import { type Band, bandEntry } from '../linalg/band.ts';
import { shortestSolution } from '../linalg/least-norm.ts';
import {
  type Basis,
  basisFromBreaks,
  basisTable,
  functionCount,
  innerBreaks,
  pointsInSpans,
  spanEnds,
} from './basis.ts';
import { gaussOnSpans, type Rule } from './gauss.ts';

/** For each function, the rows of a table in which it lives. */
function supportsIn({ first, width, columns }: Band): number[][] {
  const supports = range(columns).map((): number[] => []);
  for (const [q, lowest] of first.entries()) for (let k = 0; k < width; k++) supports[lowest + k].push(q);
  return supports;
}

/**
 * Three points in a span, and degree + 1 beside an end, a repeated knot or one of `kinks`. A row's weights are exact for
 * splines with one derivative less than the basis, which may also jump at those places, as the coefficients do.
 */
export function weightedRule(basis: Basis, kinks: readonly number[]): Rule {
  const { degree } = basis;
  const ends = spanEnds(basis);
  const rough = new Set([
    0,
    1,
    ...kinks,
    ...innerBreaks(basis).flatMap(({ at, continuity }) => (continuity < degree - 1 ? at : [])),
  ]);
  const points = ends.slice(1).flatMap((end, s) => {
    const count = rough.has(ends[s]) || rough.has(end) ? degree + 1 : 3;
    return pointsInSpans(
      [ends[s], end],
      range(count).map((k) => (k + 0.5) / count),
    );
  });
  const smooth = basisFromBreaks(
    degree,
    ends.slice(1, -1).map((at) => ({ at, continuity: rough.has(at) ? 0 : degree - 2 })),
  );
  const jumps = ends.slice(1, -1).filter((at) => rough.has(at) || degree === 1);
  const target = { degree, knots: [...smooth.knots, ...jumps].sort((a, b) => a - b) };
  const gauss = gaussOnSpans(ends, degree + 1);
  const [targetAtPoints, targetAtGauss] = [points, gauss.points].map((at) => basisTable(target, at));
  const rowWeights = [0, 1].map((derivative) => {
    const [table, exact] = [points, gauss.points].map((at) => basisTable(basis, at, derivative));
    const [own, ownGauss] = [table, exact].map(supportsIn);
    for (let i = 0; i < functionCount(basis); i++) {
      const lowest = targetAtPoints.first[own[i][0]];
      const overlapping = range(targetAtPoints.first[own[i][own[i].length - 1]] + degree + 1 - lowest).map(
        (j) => lowest + j,
      );
      const equations = overlapping.map((j) => Float64Array.from(own[i], (q) => bandEntry(targetAtPoints, q, j)));
      const integrals = overlapping.map((j) =>
        ownGauss[i].reduce(
          (total, q) => total + gauss.weights[q] * bandEntry(exact, q, i) * bandEntry(targetAtGauss, q, j),
          0,
        ),
      );
      for (const [k, weight] of shortestSolution(equations, integrals).entries()) {
        table.values[own[i][k] * table.width + i - table.first[own[i][k]]] = weight;
      }
    }
    return table;
  });
  return { points, weights: points.map(() => 1), rowWeights };
}
