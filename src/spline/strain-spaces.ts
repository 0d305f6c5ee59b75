// Cures for locking, in one direction. Each replaces a strain by its fit in a poorer space;
// they differ in that space, and in the points and weights of the fit.
import { range, sum } from '../base/lists.ts';
import { type Band, bandEntry, bandFromRows } from '../linalg/band.ts';
import { type Basis, basisTable, functionCount, grevillePoints, spanEnds } from './basis.ts';
import { bandProduct, fittingMatrix, smoothPieces, trimmed } from './fitting.ts';
import { gaussOnSpans, type Rule } from './gauss.ts';
import { refinementMatrix } from './refine.ts';

export const CURES = ['none', 'continuous', 'discontinuous', 'reconstructed', 'local-b-bar', 'partial'] as const;
export type Cure = (typeof CURES)[number];

export interface StrainSpace {
  basis: Basis;
  /** Where the strain is sampled. */
  points: readonly number[];
  /** Coefficients by points. */
  fit: Band;
}

/** Degree p - 1 or p, with the continuity that a derivative, or a factor that jumps at C⁰ knots, leaves. */
function smoothSpace(basis: Basis, lowered: boolean): Basis[] {
  return smoothPieces(basis).map(({ basis: piece }) =>
    lowered ? { degree: piece.degree - 1, knots: piece.knots.slice(1, -1) } : piece,
  );
}

/** One basis that jumps between the pieces. */
function joined(parts: readonly Basis[]): Basis {
  const { degree } = parts[0];
  return { degree, knots: parts.flatMap(({ knots }, i) => knots.slice(i ? degree + 1 : 0)) };
}

function bernstein(degree: number, from: number, to: number): Basis {
  return { degree, knots: range(2 * degree + 2).map((k) => (k > degree ? to : from)) };
}

/** The root below ½ of the Bernoulli polynomial of degree 2; those of higher even degree lie at 0.24 to 0.25. */
const FIRST_ROOT = 0.2113;

/**
 * A point for each function, near its Greville point. For an odd degree those are knots, where the error of interpolation
 * is of one sign. Moved towards the middle by a root of Bernoulli's polynomial, they leave an error of zero mean.
 */
function samplingRule(piece: Basis, lowered: boolean): Rule {
  const { degree, knots } = piece;
  const weights = range(functionCount(piece)).map((i) => (knots[i + degree + 1] - knots[i]) / (degree + 1));
  if (degree === 0) return { points: weights.map((length, i) => knots[i] + length / 2), weights };
  const greville = grevillePoints(piece);
  const points = greville.map((t, i) => {
    const inwards = Math.sign(greville.length - 1 - 2 * i);
    const isEnd = i === 0 || i === greville.length - 1;
    const share = lowered && degree % 2 ? (degree === 1 ? FIRST_ROOT : 0.243) : isEnd ? FIRST_ROOT : 0;
    return t + share * (greville[i + inwards] - t);
  });
  return { points, weights };
}

/** Integrating a strain's square with this rule is roughly integrating that of its fit. It only serves preconditioners. */
export function equivalentRule(cure: Cure, basis: Basis, lowered: boolean): Rule {
  if (cure === 'discontinuous') return gaussOnSpans(spanEnds(basis), basis.degree + Number(!lowered));
  const rules = smoothSpace(basis, lowered).map((piece) => samplingRule(piece, lowered));
  return { points: rules.flatMap(({ points }) => points), weights: rules.flatMap(({ weights }) => weights) };
}

/** Fits each element on its own, with the given degree there, and writes the result in Bernstein form of `degree`. */
function elementFits(
  ends: readonly number[],
  count: number,
  degree: number,
  degreeIn: (element: number) => number,
): Band[] {
  return ends.slice(1).map((end, e) => {
    const [own, wanted] = [degreeIn(e), degree].map((each) => bernstein(each, ends[e], end));
    return bandProduct(refinementMatrix(own, wanted), fittingMatrix(own, gaussOnSpans([ends[e], end], count)));
  });
}

function rowOf({ first, width, values }: Band, row: number, offset: number): { first: number; values: Float64Array } {
  return { first: offset + first[row], values: values.subarray(row * width, (row + 1) * width) };
}

/** Each coefficient is the mean of the elements' own fits of it, weighted by its function's integral over each. */
function blendedFit(space: Basis, ends: readonly number[], count: number): Band {
  const { degree, knots } = space;
  const rows = range(functionCount(space)).map(() => ({ first: -1, values: [] as number[] }));
  ends.slice(1).forEach((end, e) => {
    const rule = gaussOnSpans([ends[e], end], count);
    const table = basisTable(space, rule.points);
    const fit = fittingMatrix({ degree, knots: knots.slice(table.first[0], table.first[0] + 2 * degree + 2) }, rule);
    for (let a = 0; a <= degree; a++) {
      const i = table.first[0] + a;
      const share =
        (sum(rule.weights.map((weight, q) => weight * table.values[q * table.width + a])) * (degree + 1)) /
        (knots[i + degree + 1] - knots[i]);
      if (rows[i].first < 0) rows[i].first = e * count;
      rows[i].values.push(...range(count).map((q) => share * bandEntry(fit, a, q)));
    }
  });
  return bandFromRows(
    (ends.length - 1) * count,
    rows.map(({ first, values }) => trimmed(Float64Array.from(values), first)),
  );
}

/** `rule` serves the continuous fit; the others have their own. */
export function strainSpace(cure: Cure, basis: Basis, lowered: boolean, rule: Rule): StrainSpace {
  const ends = spanEnds(basis);
  if (cure === 'discontinuous' || cure === 'local-b-bar') {
    const isBBar = cure === 'local-b-bar';
    const [degree, count] = [basis.degree - Number(lowered || isBBar), basis.degree + Number(!isBBar)];
    const fits = elementFits(ends, count, degree, (e) => (isBBar && e > 0 && e < ends.length - 2 ? 0 : degree));
    const rows = fits.flatMap((fit, e) => range(fit.rows).map((row) => rowOf(fit, row, e * count)));
    const elements = ends.slice(1).map((end, e) => bernstein(degree, ends[e], end));
    return {
      basis: joined(elements),
      points: gaussOnSpans(ends, count).points,
      fit: bandFromRows(fits.length * count, rows),
    };
  }
  const space = joined(smoothSpace(basis, lowered));
  if (cure === 'reconstructed')
    return {
      basis: space,
      points: gaussOnSpans(ends, basis.degree + 1).points,
      fit: blendedFit(space, ends, basis.degree + 1),
    };
  return { basis: space, points: rule.points, fit: fittingMatrix(space, rule) };
}

/**
 * A rule whose test functions are those of the smooth strain space, each divided by the root of its integral.
 * Squares of their moments vanish just where the continuous fit does.
 */
export function momentRule(basis: Basis, lowered: boolean, rule: Rule): Rule {
  const { degree, knots } = lowered ? { degree: basis.degree - 1, knots: basis.knots.slice(1, -1) } : basis;
  const [own, table] = [basisTable({ degree, knots }, rule.points), basisTable(basis, rule.points)];
  table.values = table.values.map((_, at) => {
    const [q, i] = [Math.floor(at / table.width), table.first[Math.floor(at / table.width)] + (at % table.width)];
    const value = bandEntry(own, q, i);
    return value && value / Math.sqrt((knots[i + degree + 1] - knots[i]) / (degree + 1));
  });
  return { ...rule, rowWeights: [table] };
}
