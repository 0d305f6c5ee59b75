// Answers from theory, through the public interface.
import { describe, expect, test } from 'vitest';
import { arc, box, extrude, line, revolve, solve } from '../src/node.ts';
import { BACKENDS, expectClose } from './support/checks.ts';
import { cube, disc, distorted, quarterAnnulus, reoriented, square, thickRing } from './support/shapes.ts';

describe.each(BACKENDS)('on %s', (backend) => {
  const run = (patches, rest) =>
    solve({ geometry: { patches }, space: { degree: 3, subdivide: 8 }, ...rest }, { backend });
  const steel = { type: 'elasticity', youngsModulus: 210e9, poissonRatio: 0.3 };

  test('the result says where the work ran', async () => {
    const result = await run([square], {
      physics: { type: 'poisson', source: 1 },
      boundary: [{ on: 'all', value: 0 }],
    });
    expect(result).toMatchObject({
      backend,
      precision: backend === 'cpu' ? 'f64' : 'f32',
      converged: true,
      unknowns: 121,
    });
    expect(result.adapter === null).toBe(backend === 'cpu');
  });

  test('heat flows through two materials in series', async () => {
    const result = await run([square, box([1, 0], [3, 1])], {
      physics: { type: 'poisson', conductivity: 2, regions: [{ patches: [1], conductivity: 8 }] },
      boundary: [
        { on: { where: 'x == 0' }, value: 300 },
        { on: { where: 'x == 3' }, value: 303 },
      ],
      probes: { joint: [1, 0.3] },
    });
    expectClose(result.probes.joint.value - 300, 2, 1e-5);
    expectClose(result.probes.joint.flux, [4, 0], 1e-4);
    expectClose(
      result.reactions.map(({ value }) => value),
      [-4, 4],
      1e-5,
    );
  });

  test('a flux enters a ring and leaves through its held rim', async () => {
    const result = await run([thickRing], {
      physics: { type: 'poisson', conductivity: 4 },
      boundary: [
        { on: { where: 'x^2 + y^2 == 1' }, flux: 8 },
        { on: { side: 'u1' }, value: 10 },
      ],
    });
    expectClose(result.evaluate([1, 0, 0.5]).value, 10 + 2 * Math.LN2, 1e-5);
    expectClose(result.reactions[0].value, -4 * Math.PI, 1e-5);
    expectClose(result.work, 4 * Math.PI * (10 + 2 * Math.LN2), 1e-5);
  });

  test('reactions are split rightly where conditions meet', async () => {
    const { reactions } = await run([distorted(square)], {
      physics: { type: 'poisson' },
      boundary: ['u0', 'u1', 'v0', 'v1'].map((side) => ({ on: { side }, value: '3 * x + y' })),
    });
    expectClose(
      reactions.map(({ value }) => value),
      [-3, 3, -1, 1],
      2e-5,
    );
  });

  test('the gradient at a pole is finite and right', async () => {
    const result = await run([disc], {
      physics: { type: 'poisson', source: 4 },
      boundary: [{ on: 'all', value: 'x' }],
    });
    expectClose(result.evaluate([0, 0]).value, 1, 1e-5);
    expectClose(result.evaluate([0, 0]).gradient, [1, 0], 2e-3);
  });

  test('a collapsed side can be held', async () => {
    const wedge = revolve(line([0, 0], [1, 0]), { angle: 1 });
    const result = await run([wedge], {
      physics: { type: 'poisson' },
      boundary: [{ on: [{ side: 'u0' }, 'all'], value: '2 + x' }],
      exact: '2 + x',
    });
    expect(result.error.l2).toBeLessThan(1e-5);
  });

  test('heat flows along a curve from a point source', async () => {
    const result = await run([arc({ radius: 2, to: Math.PI })], {
      physics: { type: 'poisson' },
      boundary: [
        { on: { side: 'u0' }, value: 1 },
        { on: { side: 'u1' }, flux: 1 },
        { on: { at: [0, 2] }, force: 3 },
      ],
    });
    expectClose(result.evaluate([-2, 0]).value, 1 + 5 * Math.PI, 1e-5);
    expectClose(result.reactions[0].value, -4, 1e-5);
  });

  test.each([
    ['right-handed', quarterAnnulus],
    ['left-handed', reoriented(quarterAnnulus, [1, 0], [false, false])],
  ])('a %s thick cylinder under pressure has the stresses of Lamé', async (_, patch) => {
    const result = await run([patch], {
      space: { degree: 4, subdivide: 16 },
      physics: { ...steel, plane: 'strain' },
      boundary: [
        { on: { where: 'x == 0' }, symmetry: 'x' },
        { on: { where: 'y == 0' }, symmetry: 'y' },
        { on: { where: 'hypot(x, y) == 1' }, pressure: 3e6 },
      ],
      probes: { inside: [1, 0] },
    });
    expectClose(result.probes.inside.stress, [-3e6, 5e6, 0], 2e-4);
    expectClose(result.probes.inside.vonMises, Math.sqrt((8 ** 2 + 4.4 ** 2 + 3.6 ** 2) / 2) * 1e6, 2e-4);
    expectClose(
      result.reactions.flatMap(({ value }) => value),
      [-3e6, 0, 0, -3e6],
      1e-5,
    );
  });

  test.each(['u0', 'u1', 'v0', 'v1', 'w0', 'w1'])('a pressure on side %s of a cube pushes inwards', async (side) => {
    const opposite = side[0] + (1 - Number(side[1]));
    const { reactions } = await run([cube], {
      space: { degree: 2, subdivide: 2 },
      physics: steel,
      boundary: [
        { on: { side: opposite }, clamped: true },
        { on: { side }, pressure: 5 },
      ],
    });
    expectClose(
      reactions[0].value,
      ['u', 'v', 'w'].map((name) => (name === side[0] ? (side[1] === '1' ? 5 : -5) : 0)),
      1e-5,
    );
  });

  test('a sheet in tension stretches by σ / E, whatever its thickness', async () => {
    const result = await run([distorted(box([0, 0], [2, 1]))], {
      physics: { ...steel, plane: 'stress', thickness: 0.01 },
      boundary: [
        { on: { side: 'u0' }, displacement: [0, null] },
        { on: { at: [0, 0.37] }, displacement: [null, 1e-4] },
        { on: { side: 'u1' }, traction: [21e6, 0] },
      ],
    });
    expectClose(result.evaluate([2, 1]).value, [2e-4, 1e-4 - 0.3e-4 * 0.63], 2e-5);
    expectClose(result.reactions[0].value, [-21e4, 0], 1e-5);
    expectClose(result.work, 42, 1e-5);
  });

  test('point supports carry a point load as a lever does', async () => {
    const { reactions } = await run([box([0, 0], [4, 1])], {
      physics: { ...steel, plane: 'stress' },
      boundary: [
        { on: { at: [0.3, 0.2] }, clamped: true },
        { on: { at: [3.3, 0.2] }, displacement: [null, 0] },
        { on: { at: [1.3, 0.9] }, force: [0, -900] },
      ],
    });
    expectClose(
      reactions.flatMap(({ value }) => value),
      [0, 600, 0, 300],
      1e-4,
    );
  });

  test('stresses in a solid come in the order xx, yy, zz, xy, yz, xz', async () => {
    const result = await run([distorted(cube)], {
      space: { degree: 2, subdivide: 2 },
      physics: { type: 'elasticity', youngsModulus: 2, poissonRatio: 0 },
      boundary: [{ on: 'all', displacement: ['x + 7 * y', '2 * y + 8 * z', '3 * z + 9 * x'] }],
    });
    expectClose(result.evaluate([0.4, 0.5, 0.7]).stress, [2, 4, 6, 7, 8, 9], 2e-5);
  });

  test('a slender cantilever sags as beam theory says', async () => {
    const result = await run([extrude(box([0, 0], [1, 0.002]), [0, 0, 0.002])], {
      space: { degree: 4, subdivide: [32, 1, 1] },
      physics: { ...steel, poissonRatio: 0, bodyForce: [0, 0, -1e4] },
      boundary: [{ on: { side: 'u0' }, clamped: true }],
    });
    expectClose(result.evaluate([1, 0, 0]).value[2], (-1.5 * 1e4) / (210e9 * 0.002 ** 2), 2e-5);
    expectClose(result.reactions[0].value, [0, 0, 0.04], 2e-5);
  });

  test('a formula keeps its digits far from the origin', async () => {
    const result = await run([box([4e6, 0], [4e6 + 1, 1])], {
      physics: { type: 'poisson', source: '6 * (x - 4e6)' },
      boundary: [{ on: [{ side: 'u0' }, { side: 'u1' }], value: 0 }],
    });
    expectClose(result.evaluate([4e6 + 0.5, 0.5]).value, 0.375, 1e-5);
  });

  test.each([1e-30, 1e30])('a source of %d that is too narrow to survey is still felt', async (size) => {
    const { reactions } = await run([box([0], [1])], {
      space: { degree: 2, subdivide: 1000, quadrature: 'gauss' },
      physics: { type: 'poisson', source: `x > 0.5 && x < 0.501 ? ${size} : 0` },
      boundary: [{ on: 'all', value: 0 }],
    });
    expectClose(reactions[0].value, -size / 1000, 1e-4);
  });

  test('a prescribed value on a conducting skin does not hide the flux', async () => {
    const result = await run([box([0, 0], [0.1, 0.1]), box([0.1, 0], [0.102, 0.1])], {
      space: { degree: 3, subdivide: 32 },
      physics: { type: 'poisson', conductivity: 0.025, regions: [{ patches: [1], conductivity: 400 }] },
      boundary: [
        { on: { where: 'x == 0' }, value: 20 },
        { on: { where: 'x == 0.102' }, value: 100 },
      ],
    });
    expectClose(
      result.reactions.map(({ value }) => value),
      [-2, 2],
      1e-4,
    );
    expectClose(result.evaluate([0.101, 0.05]).flux, [20, 0], 1e-3);
  });

  test.each([150, 1000])(
    'a cantilever of length %i with a prescribed tip has the reaction of beam theory',
    async (length) => {
      const { reactions } = await run([box([0, 0], [length, 1])], {
        space: { degree: 3, subdivide: [128, 8] },
        physics: { type: 'elasticity', plane: 'stress', youngsModulus: 1000, poissonRatio: 0 },
        boundary: [
          { on: { side: 'u0' }, clamped: true },
          { on: { side: 'u1' }, displacement: [null, 1] },
        ],
      });
      expectClose(reactions[1].value[1], 250 / length ** 3, 1e-3);
    },
  );

  test('a stiff part on a soft one has the right stress', async () => {
    const result = await run([square, box([1, 0], [2, 1])], {
      physics: {
        type: 'elasticity',
        plane: 'stress',
        youngsModulus: 1,
        poissonRatio: 0,
        regions: [{ patches: [1], youngsModulus: 2e5 }],
      },
      boundary: [
        { on: { side: 'u0' }, clamped: true },
        { on: { where: 'x == 2' }, traction: [1, 0] },
      ],
    });
    expectClose(result.evaluate([1.5, 0.5]).stress, [1, 0, 0], 1e-4);
  });

  test('a source that jumps at knots is integrated exactly', async () => {
    const physics = { type: 'poisson', source: 'x > 0.25 && x < 0.375 && y > 0.25 && y < 0.375 ? 64 : 0' };
    expectClose((await run([square], { physics, boundary: [{ on: 'all', value: 0 }] })).reactions[0].value, -1, 1e-5);
  });

  test('with no load the field is its prescribed constant', async () => {
    const result = await run([quarterAnnulus], { physics: { type: 'poisson' }, boundary: [{ on: 'all', value: 7 }] });
    expect([result.evaluate([1, 1]).value, result.iterations, result.work]).toEqual([7, 0, 0]);
  });
});
