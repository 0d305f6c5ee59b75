import { describe, expect, test } from 'vitest';
import { Gpu, requestDevice } from '../src/backend/gpu/device.ts';
import { range } from '../src/base/lists.ts';
import { findNodeAdapter } from '../src/node/dawn.ts';
import { box, insertKnots, SolverError, solve } from '../src/node.ts';
import { BACKENDS, expectClose } from './support/checks.ts';
import { cube, distorted, quarterAnnulus, square, thickRing } from './support/shapes.ts';

const heated = (patches, space, solver = {}) => ({
  geometry: { patches },
  space,
  physics: { type: 'poisson', source: 1 },
  boundary: [{ on: 'all', value: 0 }],
  solver,
});
/** The integrals of u for -Δu = 1, by separation of variables. */
const WORK = { ring: 0.0674766982, square: 0.0351442537 };
const tiles = (n) =>
  range(n * n).map((i) => box([(i % n) / n, Math.floor(i / n) / n], [((i % n) + 1) / n, (Math.floor(i / n) + 1) / n]));

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['jacobi', 'matrix-free', 'reduced'],
    ['fast-diagonalisation', 'matrix-free', 'gauss'],
    ['multigrid', 'matrix-free', 'reduced'],
    ['multigrid', 'matrix-free', 'weighted'],
    ['auto', 'assembled', undefined],
    ['auto', 'assembled', 'weighted'],
  ])('%s with the %s operator and %s quadrature solves the ring', async (preconditioner, operator, quadrature) => {
    const result = await solve(
      heated([thickRing], { degree: 3, subdivide: 12, quadrature }, { preconditioner, operator }),
      { backend },
    );
    expectClose(result.work, WORK.ring, 5e-5);
    expect(result.preconditioner).toBe(preconditioner === 'auto' ? 'fast-diagonalisation' : preconditioner);
  });

  test.each([
    ['one linear element', [square], { degree: 1 }, 0],
    ['a long axis', [square], { degree: 3, subdivide: [2000, 12] }, WORK.square],
    ['3,600 patches', tiles(60), { degree: 2 }, WORK.square],
    [
      'a finely knotted geometry',
      [
        insertKnots(
          distorted(square),
          range(2).map(() => range(79).map((k) => (k + 1) / 80)),
        ),
      ],
      {},
      WORK.square,
    ],
  ])('%s is solved', async (_, patches, space, work) => {
    const result = await solve(heated(patches, space), { backend });
    expect(Math.abs(result.work - work)).toBeLessThan(1e-6);
    expect(result.iterations).toBeLessThan(25);
  });

  test('too few iterations are an error, not a result', async () => {
    const problem = heated(
      [quarterAnnulus],
      { degree: 3, subdivide: 16 },
      { preconditioner: 'jacobi', maxIterations: 3 },
    );
    await expect(solve(problem, { backend })).rejects.toThrow(/no convergence in 3 iterations/);
    await expect(solve({ ...problem, solver: { ...problem.solver, tolerance: 1e-12 } }, { backend })).rejects.toThrow(
      SolverError,
    );
  });

  test('progress is reported for each stage and iteration', async () => {
    const seen = [];
    const result = await solve(heated([quarterAnnulus], { degree: 3, subdivide: 16 }), {
      backend,
      onProgress: (progress) => seen.push(progress),
    });
    expect([...new Set(seen.map(({ stage }) => stage))]).toEqual(['geometry', 'setup', 'solve', 'results']);
    expect([...new Set(seen.map(({ iteration }) => iteration))]).toEqual(range(result.iterations + 1));
    expect(seen.at(-1).residual).toBeLessThanOrEqual(1e-6);
  });

  test('an abort from a timer stops a long solve', async () => {
    const problem = heated([square], { degree: 3, subdivide: 600 }, { preconditioner: 'jacobi' });
    await expect(solve(problem, { backend, signal: AbortSignal.timeout(500) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });

  test('results repeat exactly, also when solves overlap', async () => {
    const problem = heated(tiles(2), { degree: 3, subdivide: 16 });
    const [first, second] = await Promise.all([solve(problem, { backend }), solve(problem, { backend })]);
    expect(first.work).toBe(second.work);
  });
});

describe.each([
  ['one patch', [quarterAnnulus], 16],
  ['one solid', [distorted(cube)], 8],
  ['many patches', tiles(4).map((patch) => distorted(patch, 0.03)), 8],
])('iterations on %s grow by no more than a third', (_, patches, subdivide) => {
  const iterations = async (space) => (await solve(heated(patches, space), { backend: 'webgpu' })).iterations;
  test('with a mesh 4 times finer', async () => {
    expect(await iterations({ degree: 3, subdivide: 4 * subdivide })).toBeLessThanOrEqual(
      (4 / 3) * (await iterations({ degree: 3, subdivide })),
    );
  });
  test('from degree 2 to 6', async () => {
    expect(await iterations({ degree: 6, subdivide })).toBeLessThanOrEqual(
      (4 / 3) * (await iterations({ degree: 2, subdivide })),
    );
  });
});

test('a tolerance beyond f32 is met with residuals in f64', async () => {
  const exact = 'x * (1 - x) * y * (1 - y)';
  const problem = { ...heated([square], { degree: 3, subdivide: 20 }, { tolerance: 1e-13 }), exact };
  const result = await solve(
    { ...problem, physics: { type: 'poisson', source: '2 * (x - x^2 + y - y^2)' } },
    { backend: 'webgpu' },
  );
  expect(result).toMatchObject({ backend: 'webgpu', precision: 'mixed' });
  expect(result.error.l2).toBeLessThan(1e-13);
});

test('a lost device is an error, not a result', async () => {
  const device = await requestDevice(await findNodeAdapter());
  const onProgress = ({ iteration }) => iteration === 2 && device.destroy();
  const problem = heated([square], { degree: 3, subdivide: 64 }, { preconditioner: 'jacobi' });
  await expect(solve(problem, { device, onProgress })).rejects.toThrow(/lost/);
});

test('a driver that miscompiles a shader is caught', async () => {
  const device = await requestDevice(await findNodeAdapter());
  const compile = device.createShaderModule.bind(device);
  device.createShaderModule = ({ code }) =>
    compile({ code: code.replaceAll('(step[0].x * result', '(1.1 * step[0].x * result') });
  Object.assign(Gpu.of(device), { name: 'a faulty adapter' });
  await expect(solve(heated([square], { degree: 2, subdivide: 4 }), { device })).rejects.toThrow(
    /faulty adapter computes wrong numbers/,
  );
});
