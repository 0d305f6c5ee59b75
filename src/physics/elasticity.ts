// Isotropic linear elasticity: in 3D, in plane stress or in plane strain.
import * as z from 'zod/mini';
import { InputError } from '../base/errors.ts';
import { range } from '../base/lists.ts';
import { closedObject } from '../formats/schema-checking.ts';
import { add, both, divide, type Expression, less, multiply, sqrt, square, subtract } from '../formula/expression.ts';
import { dot, scale, type Vector } from '../formula/tensor.ts';
import { axisVector, cross } from '../linalg/points.ts';
import {
  type Dimensions,
  formulaSchema,
  type Material,
  POSITIVE,
  regionsSchema,
  type Theory,
  UNITS,
} from './physics.ts';

const coefficients = {
  youngsModulus: z.optional(formulaSchema),
  poissonRatio: z.optional(formulaSchema),
  bodyForce: z.optional(z.array(formulaSchema)),
  density: z.optional(formulaSchema),
  thickness: z.optional(formulaSchema),
};

export const elasticitySchema = closedObject({
  type: z.literal('elasticity'),
  plane: z.optional(z.enum(['stress', 'strain'])),
  ...coefficients,
  regions: regionsSchema(coefficients),
});

function checkDimensions(plane: string | undefined, { dimension, spaceDimension }: Dimensions): void {
  if (dimension < 2 || dimension < spaceDimension) {
    throw new InputError('elasticity needs a solid, or a surface in the plane z = 0', { path: ['type'] });
  }
  if (dimension === 2 && !plane) throw new InputError('is missing; give "stress" or "strain"', { path: ['plane'] });
  if (dimension === 3 && plane) throw new InputError('is for planar models, but this is a solid', { path: ['plane'] });
}

export function elasticity({ plane }: z.infer<typeof elasticitySchema>, dimensions: Dimensions): Theory {
  checkDimensions(plane, dimensions);
  const n = dimensions.dimension;
  const axes = range(n);
  const shears = n === 2 ? [0] : axes; // the pairs (i, i + 1): xy, yz, zx

  const lame = (material: Material): { lambda: Expression; mu: Expression } => {
    const nu = material('poissonRatio');
    const mu = divide(material('youngsModulus'), multiply(2, add(1, nu)));
    return { mu, lambda: divide(multiply(2, mu, nu), subtract(1, multiply(plane === 'stress' ? 1 : 2, nu))) };
  };
  const split = (strains: Vector): [Vector, Vector, Expression] => [
    strains.slice(0, n),
    strains.slice(n),
    add(...strains.slice(0, n)),
  ];

  return {
    field: 'vector',
    components: n,
    coefficients: {
      youngsModulus: { unit: UNITS.modulus, requirement: POSITIVE },
      poissonRatio: {
        unit: {},
        // Only a sheet in plane stress may be incompressible.
        requirement: {
          holds: (nu) => both(less(-1, nu), less(nu, plane === 'stress' ? 0.5000001 : 0.5)),
          wording: `above -1 and ${plane === 'stress' ? 'at most' : 'below'} 0.5`,
        },
      },
      bodyForce: { unit: UNITS.bodyLoad, entries: n, fallback: 0 },
      density: { unit: UNITS.density, fallback: 1, requirement: POSITIVE },
      ...(plane && { thickness: { unit: UNITS.section, fallback: 1, requirement: POSITIVE } }),
    },
    refused: plane ? [] : [{ name: 'thickness', reason: 'is for planar models, but this is a solid' }],
    // Green–Lagrange, with shears doubled.
    strains({ gradient: g }) {
      const doubled = (i: number, j: number): Expression =>
        add(g[i][j], g[j][i], ...g.map((row) => multiply(row[i], row[j])));
      return [
        ...axes.map((i) => add(g[i][i], multiply(0.5, add(...g.map((row) => square(row[i])))))),
        ...shears.map((i) => doubled(i, (i + 1) % n)),
      ];
    },
    energy(strains, material) {
      const { lambda, mu } = lame(material);
      const [normal, shear, trace] = split(strains);
      return add(
        multiply(0.5, lambda, square(trace)),
        multiply(mu, dot(normal, normal)),
        multiply(0.5, mu, dot(shear, shear)),
      );
    },
    bodyLoad: (material) => axes.map((i) => material('bodyForce', i)),
    ...(plane && { section: (material: Material) => material('thickness') }),
    outputs(strains, material) {
      const { lambda, mu } = lame(material);
      const [normal, shear, trace] = split(strains);
      const direct = normal.map((strain) => add(multiply(lambda, trace), multiply(2, mu, strain)));
      const tangential = scale(mu, shear);
      const [xx, yy, zz = multiply(plane === 'strain' ? lambda : 0, trace)] = direct;
      const spread = [subtract(xx, yy), subtract(yy, zz), subtract(zz, xx)];
      const vonMises = sqrt(add(multiply(0.5, dot(spread, spread)), multiply(3, dot(tangential, tangential))));
      return {
        stress: { value: [...direct, ...tangential], unit: UNITS.stress },
        vonMises: { value: vonMises, unit: UNITS.stress },
      };
    },
    rigidModes: (position) => [
      ...axes.map((i) => ({ name: `slide along ${'xyz'[i]}`, value: axisVector(i).slice(0, n) })),
      ...(n === 2 ? [2] : axes).map((i) => ({
        name: `turn about ${'xyz'[i]}`,
        value: cross(axisVector(i), position).slice(0, n),
      })),
    ],
  };
}
