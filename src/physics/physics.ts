// What a physics must say about one point. Kernels and solvers are made from this alone.
import * as z from 'zod/mini';
import { indexSchema } from '../formats/geometry-schema.ts';
import { closedObject } from '../formats/schema-checking.ts';
import { type Expression, less } from '../formula/expression.ts';
import type { Formula } from '../formula/parse.ts';
import type { Matrix, Vector } from '../formula/tensor.ts';
import type { Point } from '../linalg/points.ts';

/** Powers of the four scales by which a problem is made dimensionless. */
export interface Unit {
  readonly length?: number;
  /** Conductivity, or Young's modulus. */
  readonly modulus?: number;
  /** The thickness of a plane model. */
  readonly section?: number;
  readonly field?: number;
}

export const UNITS = {
  modulus: { modulus: 1 },
  section: { section: 1 },
  field: { field: 1 },
  gradient: { field: 1, length: -1 },
  stress: { modulus: 1, field: 1, length: -1 },
  bodyLoad: { modulus: 1, field: 1, length: -2 },
} satisfies Record<string, Unit>;

export interface Requirement {
  holds(value: Expression): Expression;
  /** Completes "it must be …". */
  wording: string;
}

export const POSITIVE: Requirement = { holds: (value) => less(0, value), wording: 'positive' };

export interface Coefficient {
  unit: Unit;
  /** The number of entries, if it is a vector. */
  entries?: number;
  fallback?: Formula;
  requirement?: Requirement;
}

/** The value of a coefficient, or of one entry of it, at the point. */
export type Material = (name: string, entry?: number) => Expression;

export interface FieldAtPoint {
  /** [component] */
  value: Vector;
  /** [component][coordinate]; on a curve or surface, the tangential gradient. */
  gradient: Matrix;
}

export interface Output {
  value: Expression | Vector;
  unit: Unit;
}

/** A physics, made definite by its settings and the model's dimensions. */
export interface Theory {
  /** A scalar field takes `value` and `flux` conditions; a vector field takes those of a solid. */
  field: 'scalar' | 'vector';
  components: number;
  coefficients: Record<string, Coefficient>;
  /** Keys of the physics that make no sense for this model. */
  refused?: { name: string; reason: string }[];
  strains(field: FieldAtPoint): Vector;
  /** Stored energy per volume. */
  energy(strains: Vector, material: Material): Expression;
  /** Load per volume, by component. */
  bodyLoad(material: Material): Vector;
  /** The factor from the model's measure to volume. */
  section?(material: Material): Expression;
  outputs(strains: Vector, material: Material): Record<string, Output>;
  /** The fields that store no energy, at a point: [mode][component]. The constant ones come first. */
  rigidModes(position: Point): { name: string; value: number[] }[];
}

export interface Dimensions {
  dimension: number;
  spaceDimension: number;
}

export const formulaSchema = z.union([z.number(), z.string()]);

const regionShape = { patches: z.optional(z.array(indexSchema)), subdomain: z.optional(indexSchema) };

/** The `regions` key: a list of patches or a subdomain, with the coefficients that differ there. */
export function regionsSchema<Shape extends z.core.$ZodLooseShape>(coefficients: Shape) {
  return z.optional(z.array(closedObject({ ...regionShape, ...coefficients })));
}
