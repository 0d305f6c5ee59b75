import { cached } from '../base/lists.ts';
import type { Band } from '../linalg/band.ts';

/** A quadrature rule in one direction, points ascending. */
export interface Rule {
  readonly points: readonly number[];
  readonly weights: readonly number[];
  /** In weighted quadrature, what stands for each test function and for its slope: points by functions. */
  readonly rowWeights?: readonly Band[];
}

const gaussRules = new Map<number, Rule>();

/** The Gauss–Legendre rule on [0, 1]. */
export function gaussRule(count: number): Rule {
  return cached(gaussRules, count, () => {
    const points: number[] = [];
    const weights: number[] = [];
    for (let i = 0; i < count; i++) {
      let x = -Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
      let slope = 1;
      for (let iteration = 0; iteration < 8; iteration++) {
        let previous = 1;
        let legendre = x;
        for (let k = 2; k <= count; k++) {
          const next = ((2 * k - 1) * x * legendre - (k - 1) * previous) / k;
          previous = legendre;
          legendre = next;
        }
        slope = (count * (x * legendre - previous)) / (x * x - 1);
        x -= legendre / slope;
      }
      points.push((x + 1) / 2);
      weights.push(1 / ((1 - x * x) * slope * slope));
    }
    return { points, weights };
  });
}

/** Lays rules on [0, 1] over the intervals between `ends`. */
export function compositeRule(ends: readonly number[], ruleFor: (interval: number) => Rule): Rule {
  const points: number[] = [];
  const weights: number[] = [];
  for (let s = 0; s + 1 < ends.length; s++) {
    const length = ends[s + 1] - ends[s];
    const rule = ruleFor(s);
    rule.points.forEach((point, q) => {
      points.push(ends[s] + point * length);
      weights.push(rule.weights[q] * length);
    });
  }
  return { points, weights };
}

export function gaussOnSpans(ends: readonly number[], count: number): Rule {
  return compositeRule(ends, () => gaussRule(count));
}
