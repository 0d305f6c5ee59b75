import { range } from '../base/lists.ts';
import { type Basis, basisFromBreaks, basisTable, functionCount, innerBreaks } from '../spline/basis.ts';

/** A knot nearer than this share of its span to the end of a stretch would leave a sliver. */
const SLIVER = 0.3;

/**
 * The optimal mortar space of Adam, Le Tallec and Zarroug (2020) on a part of a side: the side's own splines, with one degree
 * less in both end spans, so that cross points are not over-constrained and constants stay. Returns the functions at a point.
 */
export function multiplierSpace(own: Basis, [low, high]: readonly number[]): (t: number) => [number, number][] {
  const all = innerBreaks(own);
  const breaks = all.filter(
    ({ at }, i) =>
      at - low > SLIVER * (at - (all[i - 1]?.at ?? 0)) && high - at > SLIVER * ((all[i + 1]?.at ?? 1) - at),
  );
  const degree = breaks.length ? own.degree : Math.max(0, own.degree - 2);
  const basis = basisFromBreaks(degree, breaks, [low, high]);
  const last = functionCount(basis) - 1;
  // Adding these shares of an end function to its neighbours cancels their leading power.
  const shares = [low, high].map((end) => {
    const { first, values } = basisTable(basis, [end], degree);
    const lead = values[end === low ? 0 : degree];
    return range(degree + 1)
      .map((k): [number, number] => [first[0] + k, -values[k] / lead])
      .toSpliced(end === low ? 0 : degree, 1);
  });
  return (t) => {
    const { first, values } = basisTable(basis, [t]);
    return Array.from(values).flatMap((value, k): [number, number][] => {
      const i = first[0] + k;
      return breaks.length && (i === 0 || i === last)
        ? shares[Number(i > 0)].map(([j, share]) => [j, share * value])
        : [[i, value]];
    });
  };
}
