import { expect, test } from 'vitest';
import { box, InputError, solve } from '../src/node.ts';
import { cube, quarterAnnulus, sphere, square } from './support/shapes.ts';

const heat = {
  geometry: { patches: [square] },
  physics: { type: 'poisson', source: 1 },
  boundary: [{ on: 'all', value: 0 }],
};
const sheet = { type: 'elasticity', plane: 'stress', youngsModulus: 1, poissonRatio: 0.3 };
const elastic = (boundary, physics = {}) => ({ physics: { ...sheet, ...physics }, boundary });
const clamped = [{ on: 'all', clamped: true }];
const patch = (changes) => ({ geometry: { patches: [{ ...square, ...changes }] } });
const fine = { degree: 2, subdivide: 300 };
const narrowly = 'abs(x - 0.5005) < 0.002';

test.each([
  [{ physics: { type: 'poisson', conductivty: 1 } }, /physics.conductivty: unknown key.*did you mean "conductivity"/],
  [{ physics: { type: 'heat' } }, /physics.type: expected "poisson" or "elasticity"/],
  [{ formatVersion: 2 }, /formatVersion: this is version 2/],
  [{ geometry: 'nowhere.txt' }, /geometry: cannot read nowhere.txt/],
  [
    patch({
      points: [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
    }),
    /geometry.patches\[0\]: .*folds/,
  ],
  [patch({ weights: [1, -1, 1, 1] }), /weights/],
  [
    patch({
      knots: [
        [0, 1, 0, 1],
        [0, 0, 1, 1],
      ],
    }),
    /knots/,
  ],
  [{ space: { subdivide: 1e6 } }, /space: the space is too large/],
  [{ space: { degree: 11 } }, /space.degree: .*at most 10/],
  [{ space: { degree: [2, 2, 2] } }, /space.degree: expected 2 entries/],
  [{ physics: { type: 'poisson', source: 'sqrt(x - 2)' } }, /physics.source: is not a number at/],
  [{ physics: { type: 'poisson', conductivity: 'x - 0.5' } }, /physics.conductivity: is -.* must be positive/],
  [{ space: fine, physics: { type: 'poisson', conductivity: `${narrowly} ? -1 : 1` } }, /conductivity: is -1 at/],
  [{ space: fine, physics: { type: 'poisson', source: `${narrowly} ? log(0) : 1` } }, /source: is -Infinity at/],
  [{ space: fine, boundary: [{ on: 'all', value: `${narrowly} ? log(0) : 1` }] }, /value: is -Infinity at/],
  [
    { physics: { type: 'poisson', regions: [{ patches: [1], source: 1 }] } },
    /regions\[0\].patches\[0\]: there is no patch 1/,
  ],
  [{ boundary: [] }, /not held/],
  [
    { geometry: { patches: [square, box([2, 0], [3, 1])] }, boundary: [{ on: { side: 'u0' }, value: 0 }] },
    /body that has patch 1.*not held/,
  ],
  [{ boundary: [{ on: { where: 'x == 2' }, value: 0 }] }, /boundary\[0\].on: the selector picks nothing/],
  [{ boundary: [{ on: { label: 4 }, value: 0 }] }, /no labels/],
  [{ boundary: [{ on: { side: 'w0' }, value: 0 }] }, /no side w0/],
  [{ geometry: { patches: [sphere] } }, /closed/],
  [{ boundary: [{ on: 'all' }] }, /no condition/],
  [{ boundary: [{ on: 'all', pressure: 1 }] }, /pressure: is not a condition of this physics/],
  [
    {
      boundary: [
        { on: 'all', value: 0 },
        { on: { side: 'u0' }, value: 1 },
      ],
    },
    /boundary\[1\].value: .*another value than boundary\[0\]/,
  ],
  [
    {
      boundary: [
        { on: 'all', value: 0 },
        { on: { at: [0, 0.5] }, value: 1 },
      ],
    },
    /boundary\[1\].value: disagrees/,
  ],
  [{ probes: { far: [3, 3] } }, /probes.far: .*outside the model/],
  [{ exact: 'log(x - 1)' }, /exact: is not a number/],
  [elastic(clamped, { poissonRatio: 0.6 }), /poissonRatio: is 0.6/],
  [elastic(clamped, { youngsModulus: undefined }), /youngsModulus: is missing/],
  [elastic(clamped, { plane: undefined }), /plane: is missing/],
  [elastic(clamped, { bodyForce: [0, 0, 1] }), /bodyForce: expected 2 entries/],
  [
    { ...elastic(clamped, { plane: undefined, thickness: 2 }), geometry: { patches: [cube] } },
    /thickness: is for planar/,
  ],
  [elastic([{ on: { side: 'u0' }, displacement: [0, null] }]), /free to slide along y/],
  [elastic([{ on: { at: [1, 1] }, clamped: true }]), /free to turn about z/],
  [
    {
      ...elastic([{ on: [{ at: [0, 0, 0] }, { at: [1, 1, 1] }], clamped: true }], { plane: undefined }),
      geometry: { patches: [cube] },
    },
    /axis along \(1, 1, 1\)/,
  ],
  [
    { physics: { type: 'kirchhoff-love', youngsModulus: 1, poissonRatio: 0, thickness: 0.1 }, boundary: clamped },
    /needs degree 2/,
  ],
  [elastic([...clamped, { on: 'all', force: [1, 0] }]), /force: is a point load/],
  [
    { ...elastic([{ on: { side: 'u0' }, symmetry: 'x' }]), geometry: { patches: [quarterAnnulus] } },
    /does not lie in a plane/,
  ],
])('bad input %# is refused with %s', async (changes, message) => {
  for (const backend of ['webgpu', 'cpu']) {
    const error = await solve({ ...heat, ...changes }, { backend }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  }
});
