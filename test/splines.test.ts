import fc from 'fast-check';
import { expect, test } from 'vitest';
import { product, range, sum } from '../src/base/lists.ts';
import { symmetricEigenpairs } from '../src/linalg/eigen.ts';
import { buildModel, modelMeasure } from '../src/model/model.ts';
import { arc, box, elevateDegree, extrude, insertKnots, line, revolve } from '../src/node.ts';
import { basisFromBreaks, basisTable } from '../src/spline/basis.ts';
import { positionAt } from '../src/spline/evaluate.ts';
import { toPatch } from '../src/spline/patch-data.ts';
import { reducedRule } from '../src/spline/reduced-rule.ts';
import { expectClose, noise } from './support/checks.ts';
import { sphere } from './support/shapes.ts';

const fraction = fc.integer({ min: 1, max: 99 }).map((k) => k / 100);
const direction = fc.record({
  degree: fc.integer({ min: 1, max: 5 }),
  inner: fc.uniqueArray(fraction, { maxLength: 3 }),
});
const patches = fc
  .tuple(fc.array(direction, { minLength: 1, maxLength: 3 }), fc.integer())
  .map(([directions, seed]) => {
    const count = product(directions.map(({ degree, inner }) => degree + 1 + inner.length));
    const random = noise(4 * count, seed);
    return {
      degrees: directions.map(({ degree }) => degree),
      knots: directions.map(({ degree, inner }) => [
        ...Array(degree + 1).fill(0),
        ...inner.toSorted((a, b) => a - b),
        ...Array(degree + 1).fill(1),
      ]),
      points: range(count).map((i) => [...random.subarray(4 * i, 4 * i + 3)]),
      weights: range(count).map((i) => 1.5 + random[4 * i + 3]),
    };
  });

test('knot insertion and degree elevation keep the shape', () => {
  const triple = fc.array(fraction, { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(patches, triple, fc.integer({ min: 1, max: 9 }), triple, (patch, knots, degree, at) => {
      const refined = elevateDegree(
        insertKnots(
          patch,
          patch.degrees.map((_, d) => [knots[d] + 0.005]),
        ),
        degree,
      );
      expect(refined.degrees).toEqual(patch.degrees.map((own) => Math.max(own, degree)));
      expectClose(positionAt(toPatch(refined), at), positionAt(toPatch(patch), at), 1e-9);
    }),
    { seed: 11, numRuns: 150 },
  );
});

test('quadratic B-splines on equal spans are 1/8, 3/4 and 1/8 mid-span', () => {
  const basis = { degree: 2, knots: [0, 1, 2, 3, 4, 5] };
  expectClose(basisTable(basis, [2.5]).values, [1 / 8, 3 / 4, 1 / 8], 1e-15);
  expectClose(basisTable(basis, [2.5], 1).values, [-1 / 2, 0, 1 / 2], 1e-15);
});

test.each([
  ['a box', box([0, 0, 1], [2, 3, 5]), 24],
  ['an arc', arc({ radius: 3, from: 1, to: 5 }), 12],
  ['a cylinder', extrude(revolve(line([0, 0], [2, 0])), [0, 0, 3]), 12 * Math.PI],
  ['a sphere', sphere, 4 * Math.PI],
  ['a torus', revolve(arc({ radius: 1, centre: [3, 0] }), { axis: [0, 1, 0] }), 12 * Math.PI ** 2],
])('%s has its exact measure', (_, patch, measure) => {
  expectClose(modelMeasure(buildModel({ patches: [patch] })), measure, 1e-8);
});

const uniform = (degree, spans) =>
  basisFromBreaks(
    degree,
    range(spans - 1).map((s) => ({ at: (s + 1) / spans, continuity: degree - 1 })),
  );

function stiffnessBy(basis, { points, weights }) {
  const { first, width, values, columns: n } = basisTable(basis, points, 1);
  const matrix = new Float64Array(n * n);
  weights.forEach((weight, q) => {
    for (const a of range(width))
      for (const b of range(width))
        matrix[(first[q] + a) * n + first[q] + b] += weight * values[q * width + a] * values[q * width + b];
  });
  return matrix;
}

test.each([1, 2, 3, 4, 6, 8, 10])(
  'the reduced rule of degree %i is exact to degree 2p - 1 and leaves only the constant mode',
  (degree) => {
    for (const spans of [1, 3, 4, 5, 6, 8, 16, 33, 70]) {
      const basis = uniform(degree, spans);
      const rule = reducedRule(basis, []);
      expectClose(sum(rule.points.map((t, q) => rule.weights[q] * t ** (2 * degree - 1))), 1 / (2 * degree), 1e-12);
      const { values } = symmetricEigenpairs(stiffnessBy(basis, rule), spans + degree);
      expect(values.filter((value) => value < 1e-7).length).toBe(1);
      if (spans >= 16 && degree > 1) expect(rule.points.length).toBeLessThan(0.67 * spans * (degree + 1));
    }
  },
);

test.each([
  [() => arc({ radius: 1, center: [5, 5] }), /did you mean "centre"/],
  [() => revolve(line([1, 0], [2, 0]), Math.PI / 2), /expected options/],
  [() => extrude(line([1, 0], [2, 0]), 2), /vector: expected a list/],
  [() => insertKnots(box([0, 0], [1, 1]), [0.5]), /knots\[0\]: expected a list/],
])("a slip in a builder's arguments is refused (%#)", (build, message) => {
  expect(build).toThrow(message);
});
