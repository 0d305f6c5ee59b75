// Gaussian rules for spline spaces, after Hiemstra, Calabrò, Schillinger and Hughes (2017).
import { cached, range } from '../base/lists.ts';
import { solveDense } from '../linalg/dense.ts';
import {
  type Basis,
  basisFromBreaks,
  basisTable,
  functionCount,
  grevillePoints,
  innerBreaks,
  spanEnds,
} from './basis.ts';
import { compositeRule, gaussOnSpans, gaussRule, type Rule } from './gauss.ts';

/** Longer runs are cut: the Newton systems stay small, for a few extra points. */
const LONGEST_RUN = 32;

/** Splines of degree 2p - 1 and continuity p - 2 on equal spans, with one more knot if the dimension would be odd. */
function targetSpace(degree: number, spans: number): Basis {
  const breaks = range(spans - 1).map((s) => ({ at: (s + 1) / spans, continuity: degree - 2 }));
  const basis = basisFromBreaks(2 * degree - 1, breaks);
  if (functionCount(basis) % 2 === 0) return basis;
  return { ...basis, knots: [...basis.knots, 0.5].sort((a, b) => a - b) };
}

/** The rule's value for each B-spline, and the Jacobian of that with respect to (weight 0, point 0, weight 1, …). */
function momentsOf(target: Basis, rule: Rule): { moments: Float64Array; jacobian: Float64Array; reach: number } {
  const size = functionCount(target);
  const [values, slopes] = [0, 1].map((derivative) => basisTable(target, rule.points, derivative));
  const moments = new Float64Array(size);
  const jacobian = new Float64Array(size * size);
  let reach = 0;
  rule.weights.forEach((weight, q) => {
    for (let k = 0; k < values.width; k++) {
      const i = values.first[q] + k;
      moments[i] += weight * values.values[q * values.width + k];
      jacobian[i * size + 2 * q] = values.values[q * values.width + k];
      jacobian[i * size + 2 * q + 1] = weight * slopes.values[q * values.width + k];
      reach = Math.max(reach, Math.abs(i - 2 * q) + 1);
    }
  });
  return { moments, jacobian, reach };
}

/** Newton's method for the rule with the given moments. Null if it leaves the ordered, positive rules. */
function matchMoments(target: Basis, start: Rule, goal: readonly number[]): Rule | null {
  let rule = start;
  for (let iteration = 0; iteration < 12; iteration++) {
    const { moments, jacobian, reach } = momentsOf(target, rule);
    const miss = moments.map((moment, i) => goal[i] - moment);
    if (miss.every((value) => Math.abs(value) < 1e-15)) return rule;
    const step = solveDense(jacobian, miss, reach);
    const points = rule.points.map((point, q) => point + step[2 * q + 1]);
    const weights = rule.weights.map((weight, q) => weight + step[2 * q]);
    if (!points.every((point, q) => point > (points[q - 1] ?? 0) && point < 1 && weights[q] > 0)) return null;
    rule = { points, weights };
  }
  return null;
}

/** Follows the moments from those of a rough guess to the true integrals. */
function gaussianRuleFor(target: Basis): Rule | null {
  const { degree, knots } = target;
  const greville = grevillePoints(target);
  const integrals = greville.map((_, i) => (knots[i + degree + 1] - knots[i]) / (degree + 1));
  const pairs = range(greville.length / 2);
  let rule: Rule = {
    points: pairs.map((q) => (greville[2 * q] + greville[2 * q + 1]) / 2),
    weights: pairs.map((q) => integrals[2 * q] + integrals[2 * q + 1]),
  };
  const rough = momentsOf(target, rule).moments;
  for (let reached = 0, stride = 1; reached < 1; ) {
    const next = Math.min(1, reached + stride);
    const goal = integrals.map((integral, i) => next * integral + (1 - next) * rough[i]);
    const found = matchMoments(target, rule, goal);
    if (found) [rule, reached] = [found, next];
    stride *= found ? 1.5 : 0.4;
    if (stride < 1e-4) return null;
  }
  return rule;
}

/** Quadratics on an even number of spans have no Gaussian rule, so such a run is made of odd ones. */
function evenQuadraticRule(spans: number): Rule | null {
  const outer = spans % 4 ? spans / 2 : spans / 2 - 1;
  const odd = gaussianRuleFor(targetSpace(2, outer));
  if (!odd) return null;
  if (spans % 4) return compositeRule([0, 0.5, 1], () => odd);
  return compositeRule([0, outer / spans, 0.5, 1 - outer / spans, 1], (part) => (part % 3 ? gaussRule(2) : odd));
}

const runRules = new Map<string, Rule>();

/** A rule on [0, 1] for equal spans. Full Gauss serves where the reduced rule would have no points to spare. */
function ruleForRun(degree: number, spans: number, shortestRun: number): Rule {
  return cached(runRules, `${degree} ${spans} ${spans >= shortestRun}`, () => {
    let reduced: Rule | null = null;
    if (degree > 1 && spans >= shortestRun) {
      reduced =
        degree === 2 && spans % 2 === 0 ? evenQuadraticRule(spans) : gaussianRuleFor(targetSpace(degree, spans));
    }
    // More points than functions keep the mass matrix definite, so no mode escapes the rule.
    if (reduced && reduced.points.length > spans + degree) return reduced;
    const ends = range(spans + 1).map((s) => s / spans);
    return gaussOnSpans(ends, degree + 1);
  });
}

/**
 * About (degree + 1) / 2 points per span, exact for splines of degree 2p - 1 with one derivative less than the basis.
 * It is built on runs of equal spans between simple knots; a run also ends at each of `kinks`.
 */
export function reducedRule(basis: Basis, kinks: readonly number[], shortestRun = 4): Rule {
  const repeated = innerBreaks(basis).filter(({ continuity }) => continuity < basis.degree - 1);
  const stops = new Set([...kinks, ...repeated.map(({ at }) => at)]);
  const ends = [...new Set([...spanEnds(basis), ...kinks])].sort((a, b) => a - b);
  const runEnds = [ends[0]];
  const runSpans: number[] = [];
  for (let start = 0, stop = 1; stop < ends.length; stop++) {
    const change = (ends[stop + 1] - ends[stop]) / (ends[start + 1] - ends[start]) - 1;
    if (Math.abs(change) < 1e-9 && !stops.has(ends[stop])) continue;
    for (const spans of symmetricParts(stop - start)) {
      start += spans;
      runEnds.push(ends[start]);
      runSpans.push(spans);
    }
  }
  return compositeRule(runEnds, (run) => ruleForRun(basis.degree, runSpans[run], shortestRun));
}

/** Cuts a long run the same way from both ends, so that reversing a patch changes nothing. */
function symmetricParts(spans: number): number[] {
  if (spans <= LONGEST_RUN) return [spans];
  const outer = spans >= 2.25 * LONGEST_RUN ? LONGEST_RUN : Math.floor(spans / (spans % 2 ? 3 : 2));
  const middle = spans - 2 * outer;
  return [outer, ...(middle ? symmetricParts(middle) : []), outer];
}
