// Patches that meet without matching.
import { describe, expect, test } from 'vitest';
import { box, extrude, insertKnots, line, revolve, solve } from '../src/node.ts';
import { BACKENDS, expectClose } from './support/checks.ts';

const tee = (scale = 1) =>
  [box([0, 0], [0.4, 1]), box([0.4, 0], [1, 0.45]), insertKnots(box([0.4, 0.45], [1, 1]), [[0.3], []])].map(
    (patch) => ({ ...patch, points: patch.points.map((point) => point.map((x) => x * scale)) }),
  );
const tight = { tolerance: 1e-11 };

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['elasticity', { plane: 'stress' }, 2],
    ['reissner-mindlin', {}, 3],
    ['kirchhoff-love', {}, 3],
  ])('uniform tension passes through a T-junction to round-off, in %s', async (type, more, n) => {
    const result = await solve(
      {
        geometry: { patches: tee() },
        space: { degree: 2, subdivide: 3 },
        physics: { type, youngsModulus: 10, poissonRatio: 0.25, thickness: 1, ...more },
        boundary: [
          { on: { where: 'x == 0' }, symmetry: 'x' },
          { on: { where: 'y == 0' }, symmetry: 'y' },
          { on: { at: [0, 0] }, displacement: [0, 0, 0].slice(0, n) },
          { on: { where: 'x == 1' }, traction: [1, 0, 0].slice(0, n) },
        ],
        exact: ['0.1 * x', '-0.025 * y', 0].slice(0, n),
        solver: tight,
      },
      { backend },
    );
    expect(result.error.h1).toBeLessThan(1e-10);
  });

  test('a small block on a large one, and staggered blocks, conduct a uniform flux', async () => {
    const patches = [
      box([0, 0, 0], [0.6, 1, 1]),
      box([0.6, 0, 0], [1, 1, 1]),
      box([0, 0, 1], [1, 0.3, 2]),
      box([0, 0.3, 1], [1, 1, 2]),
    ];
    const boundary = [
      { on: { where: 'z == 0' }, value: 0 },
      { on: { where: 'z == 2' }, flux: 3 },
    ];
    const result = await solve(
      {
        geometry: { patches },
        space: { degree: 2, subdivide: 3 },
        physics: { type: 'poisson' },
        boundary,
        exact: '3 * z',
        solver: tight,
      },
      { backend },
    );
    expect(result.error.h1).toBeLessThan(1e-7);
  });
});

test.each([2, 3])('errors fall with order p across a T-junction, for degree %i', async (degree) => {
  const exact = 'exp(2 * x) * sin(2 * y + 1)';
  const errorAt = async (subdivide) =>
    (
      await solve({
        geometry: { patches: tee() },
        space: { degree, subdivide },
        physics: { type: 'poisson' },
        boundary: [{ on: 'all', value: exact }],
        exact,
        solver: { tolerance: 1e-9 },
      })
    ).error;
  const [coarse, fine] = [await errorAt(8), await errorAt(16)];
  expect(Math.log2(coarse.h1 / fine.h1)).toBeGreaterThan(degree - 0.2);
  expect(Math.log2(coarse.l2 / fine.l2)).toBeGreaterThan(degree + 0.7);
});

test.each(['mortar', 'penalty'])('with %s, a plate does not depend on its units', async (coupling) => {
  const sagIn = async (unit) => {
    const physics = {
      type: 'kirchhoff-love',
      youngsModulus: 10.92e9 / unit ** 2,
      poissonRatio: 0.3,
      thickness: 1e-3 * unit,
      pressure: 1 / unit ** 2,
    };
    const result = await solve({
      geometry: { patches: tee(unit) },
      space: { degree: 3, subdivide: 8, coupling },
      physics,
      boundary: [{ on: 'all', displacement: [0, 0, 0] }],
    });
    return result.evaluate([0.5 * unit, 0.5 * unit]).value[2] / unit;
  };
  const inMetres = await sagIn(1);
  expectClose(inMetres, -0.00406235, coupling === 'mortar' ? 3e-4 : 2e-2);
  expectClose(await sagIn(1000), inMetres, 1e-5);
});

const sector = (inner, outer, from, to) =>
  revolve(line([inner * Math.cos(from), inner * Math.sin(from)], [outer * Math.cos(from), outer * Math.sin(from)]), {
    angle: to - from,
  });
const RIGHT = Math.PI / 2;

test.each([
  [
    'two patches',
    [
      sector(1, 4, 0, 0.7),
      {
        ...sector(1, 4, 0.7, RIGHT),
        weights: sector(1, 4, 0.7, RIGHT).weights.map((weight, i) => weight * (i % 2 ? 0.7 : 1)),
      },
    ],
  ],
  ['a T-junction', [sector(1, 2, 0, RIGHT), sector(2, 4, 0, 0.6), sector(2, 4, 0.6, RIGHT)]],
  ['crossing joints', [sector(1, 2, 0, 0.9), sector(1, 2, 0.9, RIGHT), sector(2, 4, 0, 0.6), sector(2, 4, 0.6, RIGHT)]],
])('a plate with a hole, in %s, has the stresses of Kirsch', async (_, patches) => {
  const [s, angle] = ['(x^2 + y^2)', 'atan2(y, x)'];
  const xx = `(1 - (1.5 * cos(2 * ${angle}) + (1 - 1.5 / ${s}) * cos(4 * ${angle})) / ${s})`;
  const xy = `(-(0.5 * sin(2 * ${angle}) + (1 - 1.5 / ${s}) * sin(4 * ${angle})) / ${s})`;
  const yy = `(-(0.5 * cos(2 * ${angle}) - (1 - 1.5 / ${s}) * cos(4 * ${angle})) / ${s})`;
  const result = await solve({
    geometry: { patches },
    space: { degree: 4, subdivide: 16 },
    physics: { type: 'elasticity', plane: 'stress', youngsModulus: 1e5, poissonRatio: 0.3 },
    boundary: [
      { on: { where: 'x == 0' }, symmetry: 'x' },
      { on: { where: 'y == 0' }, symmetry: 'y' },
      { on: { where: `${s} == 16` }, traction: [`(${xx} * x + ${xy} * y) / 4`, `(${xy} * x + ${yy} * y) / 4`] },
    ],
  });
  expectClose(result.evaluate([0, 1]).stress[0], 3, 1e-3);
  expectClose(
    result.evaluate([2 * Math.cos(0.6), 2 * Math.sin(0.6)]).stress[0],
    1 - (1.5 * Math.cos(1.2) + 0.625 * Math.cos(2.4)) / 4,
    1e-3,
  );
});

test('solids that do not match bend as one beam, through multigrid', async () => {
  const patches = [
    box([0, 0, 0], [4, 1, 1]),
    { ...extrude(box([4, 0], [8, 1]), [0, 0, 1]), weights: [1, 1, 1, 1, 1.2, 1.2, 1.2, 1.2] },
  ];
  const result = await solve({
    geometry: { patches },
    space: { degree: 2, subdivide: 12 },
    physics: { type: 'elasticity', youngsModulus: 1, poissonRatio: 0 },
    boundary: [
      { on: { side: 'u0' }, clamped: true },
      { on: { where: 'x == 8' }, traction: ['z - 0.5', 0, 0] },
    ],
  });
  expectClose(result.evaluate([8, 0.5, 0.5]).value[2], -32, 1e-4);
});

test('a side that is partly joined is not picked by accident', async () => {
  const problem = {
    geometry: { patches: [box([0, 0], [1, 2]), box([1, 0], [2, 1])] },
    physics: { type: 'poisson' },
    boundary: [{ on: 'all', value: 0 }],
  };
  await expect(solve(problem)).rejects.toThrow(/side u1 of patch 0, of which a part is joined/);
});
