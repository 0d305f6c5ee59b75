import { describe, expect, test } from 'vitest';
import { box, solve } from '../src/node.ts';
import { BACKENDS, expectClose } from './support/checks.ts';
import { cube, distorted, quarterAnnulus, sphere, square, thickRing } from './support/shapes.ts';

const harmonic = 'exp(x) * sin(2 + y)';
const PROBLEMS = {
  'a quarter annulus': {
    geometry: { patches: [quarterAnnulus] },
    physics: { type: 'poisson' },
    boundary: [{ on: 'all', value: harmonic }],
    exact: harmonic,
  },
  // x y is a spherical harmonic of degree 2.
  'a sphere': {
    geometry: { patches: [sphere] },
    physics: { type: 'poisson', source: '6 * x * y' },
    boundary: [{ on: { at: [1, 0, 0] }, value: 0 }],
    exact: 'x * y',
  },
  // The gradient of a harmonic function is in equilibrium for any material.
  'a plane elastic body': {
    geometry: { patches: [distorted(square), box([1, 0], [2, 1])] },
    physics: { type: 'elasticity', plane: 'strain', youngsModulus: 5, poissonRatio: 0.3 },
    boundary: [{ on: 'all', displacement: ['exp(x) * sin(y)', 'exp(x) * cos(y)'] }],
    exact: ['exp(x) * sin(y)', 'exp(x) * cos(y)'],
  },
};

async function expectOrders(problem, degree, subdivide, quadrature, backend) {
  const errorAt = async (parts) =>
    (
      await solve(
        { ...problem, space: { degree, subdivide: parts, quadrature }, solver: { tolerance: 1e-13 } },
        { backend },
      )
    ).error;
  const [coarse, fine] = [await errorAt(subdivide), await errorAt(2 * subdivide)];
  expect(Math.log2(coarse.l2 / fine.l2)).toBeGreaterThan(degree + 1 - 0.25);
  expect(Math.log2(coarse.h1 / fine.h1)).toBeGreaterThan(degree - 0.25);
}

describe.each(BACKENDS)('on %s, errors fall with orders p + 1 and p', (backend) => {
  for (const [name, problem] of Object.entries(PROBLEMS)) {
    test.each([2, 3, 4])(`on ${name}, for degree %i`, (degree) => expectOrders(problem, degree, 8, 'reduced', backend));
  }
  test.each(['gauss', 'weighted'])('with %s quadrature', (rule) =>
    expectOrders(PROBLEMS['a quarter annulus'], 3, 12, rule, backend),
  );
  test('for degree 1', () =>
    expectOrders({ ...PROBLEMS['a quarter annulus'], geometry: { patches: [square] } }, 1, 8, 'reduced', backend));
  test('for degree 6', () => expectOrders(PROBLEMS['a quarter annulus'], 6, 12, 'reduced', backend));
  test('in a solid', () => {
    const exact = 'exp(sqrt(2) * x) * sin(y + 1) * cos(z)';
    const problem = {
      geometry: { patches: [distorted(cube)] },
      physics: { type: 'poisson' },
      boundary: [{ on: 'all', value: exact }],
      exact,
    };
    return expectOrders(problem, 3, 6, 'reduced', backend);
  });
});

test.each([2, 3, 4, 5])('the reduced rule of degree %i loses next to nothing against full Gauss', async (degree) => {
  const errorWith = async (quadrature) =>
    (
      await solve(
        {
          ...PROBLEMS['a plane elastic body'],
          space: { degree, subdivide: 12, quadrature },
          solver: { tolerance: 1e-13 },
        },
        { backend: 'cpu' },
      )
    ).error;
  const [reduced, gauss] = [await errorWith('reduced'), await errorWith('gauss')];
  expect(reduced.l2).toBeLessThan(1.5 * gauss.l2);
  expect(reduced.h1).toBeLessThan(1.5 * gauss.h1);
});

describe.each(BACKENDS)('weighted quadrature on %s', (backend) => {
  // Relative L² errors from an independent implementation of Calabrò, Sangalli and Tani (2017).
  test.each([
    [2, 3.632e-4, 4.4e-5],
    [3, 2.315e-5, 1.375e-6],
    [4, 1.46e-6, 4.288e-8],
    [5, 9.568e-8, 1.364e-9],
  ])('gives the known errors for a sine with degree %i', async (degree, ...expected) => {
    for (const [i, subdivide] of [16, 32].entries()) {
      const { error } = await solve(
        {
          geometry: { patches: [box([0], [1])] },
          space: { degree, subdivide, quadrature: 'weighted' },
          physics: { type: 'poisson', source: '4 * pi^2 * sin(2 * pi * x)' },
          boundary: [{ on: 'all', value: 0 }],
          exact: 'sin(2 * pi * x)',
          solver: { tolerance: 1e-13, operator: i ? 'assembled' : 'matrix-free' },
        },
        { backend },
      );
      expectClose(error.l2 * Math.SQRT2, expected[i], 1e-3);
    }
  });
});

test('weighted quadrature is as accurate as Gauss on an oscillating field in the thick ring', async () => {
  const [s, g] = ['(x^2 + y^2)', '(x^2 + y^2 - 1) * (x^2 + y^2 - 4)'];
  const [sx, sy, sz] = ['x', 'y', 'z'].map((name) => `sin(5 * pi * ${name})`);
  const mixed = `20 * pi * (2 * ${s} - 5) * (x * cos(5 * pi * x) * ${sy} + y * cos(5 * pi * y) * ${sx})`;
  const errorWith = async (quadrature) => {
    const problem = {
      geometry: { patches: [thickRing] },
      space: { degree: 3, subdivide: 32, quadrature },
      physics: { type: 'poisson', source: `((75 * pi^2 * ${g} - 16 * ${s} + 20) * ${sx} * ${sy} - ${mixed}) * ${sz}` },
      boundary: [{ on: 'all', value: 0 }],
      exact: `${g} * ${sx} * ${sy} * ${sz}`,
    };
    return (await solve(problem, { backend: 'webgpu' })).error;
  };
  const [weighted, gauss] = [await errorWith('weighted'), await errorWith('gauss')];
  // Four spans to a wave resolve it to a few per cent. The field's own norm is √(81 π / 320).
  expect(gauss.l2 / Math.sqrt((81 * Math.PI) / 320)).toBeLessThan(0.03);
  expectClose([weighted.h1], [gauss.h1], 0.02);
  expectClose([weighted.l2], [gauss.l2], 0.1);
});
