import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { box, elevateDegree, insertKnots, line, revolve, solve } from '../src/node.ts';
import { expectClose } from './support/checks.ts';
import { cube, distorted, orientations, quarterAnnulus, reoriented, square, thickRing } from './support/shapes.ts';

function heated(patches, backend = 'cpu', degree = 2) {
  return solve(
    {
      geometry: { patches },
      space: { degree, subdivide: 2 },
      physics: { type: 'poisson', source: '1 + x + 2 * y + 3 * z' },
      boundary: [{ on: 'all', value: 0 }],
      solver: { tolerance: backend === 'cpu' ? 1e-12 : 1e-6 },
    },
    { backend },
  );
}

describe.each([
  [2, quarterAnnulus, insertKnots(box([1, -1], [2, 0]), [[0.3], [0.6]])],
  [3, thickRing, insertKnots(box([1, -1, 0], [2, 0, 1]), [[0.3], [0.6], [0.8]])],
])('in %iD', (dimension, first, second) => {
  test('every orientation of a neighbour gives the same answer', async () => {
    const plain = await heated([first, second]);
    expect(orientations(dimension).length).toBe(dimension === 2 ? 8 : 48);
    for (const { order, flips } of orientations(dimension)) {
      const turned = await heated([first, reoriented(second, order, flips)]);
      expect(turned.unknowns).toBe(plain.unknowns);
      expectClose(turned.work, plain.work, 1e-10);
    }
  });
});

test.each([
  ['cpu', 1e-10, 20],
  ['webgpu', 1e-5, 8],
])('on %s, reordering and reorienting all patches keeps the answer', async (backend, share, numRuns) => {
  const patches = [
    distorted(cube),
    box([1, 0, 0], [2, 1, 1]),
    insertKnots(box([0, 1, 0], [1, 3, 1]), [[0.25], [], [0.7]]),
    box([0, 0, 1], [1, 1, 1.5]),
  ];
  const plain = await heated(patches);
  const turns = fc.array(fc.constantFrom(...orientations(3)), { minLength: 4, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(patches, { minLength: 4 }), turns, async (shuffled, ways) => {
      const result = await heated(
        shuffled.map((patch, p) => reoriented(patch, ways[p].order, ways[p].flips)),
        backend,
      );
      expect(result.unknowns).toBe(plain.unknowns);
      expectClose(
        [result.work, result.evaluate([0.5, 1, 0.4]).value],
        [plain.work, plain.evaluate([0.5, 1, 0.4]).value],
        share,
      );
    }),
    { seed: 7, numRuns },
  );
});

/** The integral of u for -Δu = 1 in a 2 × 1 rectangle, from the series for torsion. */
const RECTANGLE = 0.11434083854;
const rectangleWork = async (patches) =>
  (
    await solve({
      geometry: { patches },
      space: { degree: 4, subdivide: 8 },
      physics: { type: 'poisson', source: 1 },
      boundary: [{ on: 'all', value: 0 }],
    })
  ).work;

test.each([
  ['different knots and degrees', insertKnots(elevateDegree(box([1, 0], [2, 1]), 3), [[0.5], [0.2, 0.7]])],
  ['rounded coordinates', box([1.0000004, -0.0000003], [2, 1])],
  [
    'another knot range',
    {
      ...box([1, 0], [2, 1]),
      knots: [
        [-5, -5, 3, 3],
        [100, 100, 100.001, 100.001],
      ],
    },
  ],
  [
    'unclamped knots',
    {
      degrees: [1, 2],
      knots: [
        [0, 0, 1, 1],
        [0, 1, 2, 3, 4, 5],
      ],
      points: [-0.5, 0.5, 1.5].flatMap((y) => [
        [1, y],
        [2, y],
      ]),
    },
  ],
  ['scaled weights', { ...box([1, 0], [2, 1]), weights: [7, 3, 7, 3] }],
])('a neighbour with %s is joined', async (_, neighbour) => {
  expectClose(await rectangleWork([square, neighbour]), RECTANGLE, 1e-4);
});

test('a seam joins a full ring to itself', async () => {
  const result = await solve({
    geometry: { patches: [revolve(line([1, 0], [2, 0]))] },
    space: { degree: 3, subdivide: 4 },
    physics: { type: 'poisson' },
    boundary: [{ on: 'all', value: 'y' }],
  });
  expectClose(result.evaluate([1.5, 0]).gradient, [0, 1], 1e-3);
});

test.each([
  ['overlap', box([0.5, 0.2], [2, 0.7])],
  ['lie one on the other', box([0.5, 0], [1, 1])],
])('patches that %s are refused by name', async (_, neighbour) => {
  await expect(heated([square, neighbour])).rejects.toThrow(/patch [01].* patch [01].*overlap/);
});
