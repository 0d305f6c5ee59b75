// A solved field, evaluated on the host in the user's units.
import { SolverError } from '../base/errors.ts';
import { cached, lazy, product, sum } from '../base/lists.ts';
import { compile, type PointFunction } from '../formula/emit.ts';
import { add, type Expression, multiply } from '../formula/expression.ts';
import type { Location } from '../model/locate.ts';
import { splineOf } from '../space/layout.ts';
import { evaluateOnGrid, gridPoint } from '../spline/evaluate.ts';
import type { Spline } from '../spline/patch.ts';
import { sizeOf } from './scales.ts';
import type { Statement } from './statement.ts';

/** The field at a point, and what follows from it. */
export interface FieldValues {
  /** A number for Poisson; the displacement for elasticity. */
  value: number | number[];
  /** Poisson: ∇u. */
  gradient?: number[];
  /** Poisson: conductivity × ∇u. */
  flux?: number[];
  /** Elasticity: [xx, yy, zz, xy, yz, xz], or [xx, yy, xy] in the plane. */
  stress?: number[];
  vonMises?: number;
}

export interface Quantity {
  name: string;
  isScalar: boolean;
  entries: readonly Expression[];
}

/** The field, and then the theory's outputs, in the user's units. */
export function quantitiesOf({ theory, point, material, scales }: Statement): Quantity[] {
  const field = point.field(theory.components);
  const value = field.value.map((entry, c) => add(scales.offsets[c], multiply(scales.field, entry)));
  const outputs = Object.entries(theory.outputs(theory.strains(field), material)).map(([name, output]) => ({
    name,
    isScalar: !Array.isArray(output.value),
    entries: [output.value].flat().map((entry) => multiply(sizeOf(scales, output.unit), entry)),
  }));
  return [{ name: 'value', isScalar: theory.field === 'scalar', entries: value }, ...outputs];
}

/** Where the Jacobian is below this share of its value mid-patch, as at a pole, derivatives are taken a little inside. */
const SINGULAR_SHARE = 1e-7;
const STEP_INSIDE = 1e-5;

export class Field {
  readonly statement: Statement;
  readonly quantities: readonly Quantity[];
  /** Entries per point in what `sample` returns: the quantities, and last the Jacobian. */
  readonly width: number;
  private readonly coefficients: Float64Array;
  private readonly splines = new Map<number, Spline>();
  private readonly evaluateAll: () => PointFunction;

  constructor(statement: Statement, coefficients: Float64Array) {
    this.statement = statement;
    this.coefficients = coefficients;
    this.quantities = quantitiesOf(statement);
    const outputs = [...this.quantities.flatMap(({ entries }) => entries), statement.point.measure];
    this.width = outputs.length;
    this.evaluateAll = lazy(() => compile(outputs));
  }

  /** Any pointwise function on a grid of one patch: [point][output]. */
  onGrid(evaluate: PointFunction, patch: number, grid: readonly (readonly number[])[]): Float64Array {
    const { model, space, parameters } = this.statement;
    const spline = cached(this.splines, patch, () => splineOf(space.layout, patch, this.coefficients));
    return evaluate(product(grid.map((points) => points.length)), {
      geometry: evaluateOnGrid(model.patches[patch], grid, 1),
      geometryStride: 4 * (grid.length + 1),
      field: evaluateOnGrid(spline, grid, 1),
      fieldStride: spline.width * (grid.length + 1),
      parameter: parameters.subarray((patch * parameters.length) / model.patches.length),
    });
  }

  /** All quantities on a grid of one patch. */
  sample(patch: number, grid: readonly (readonly number[])[]): Float64Array {
    const { width } = this;
    const { components } = this.statement.theory;
    const valuesOn = (points: typeof grid): Float64Array => this.onGrid(this.evaluateAll(), patch, points);
    const values = valuesOn(grid);
    const singular = SINGULAR_SHARE * valuesOn(grid.map(() => [0.43]))[width - 1];
    const inside = lazy(() => valuesOn(grid.map((points) => points.map((t) => t + STEP_INSIDE * (t < 0.6 ? 1 : -1)))));
    for (let at = 0; at < values.length; at += width) {
      let total = 0;
      for (let k = 0; k < width; k++) total += values[at + k];
      if (values[at + width - 1] > singular && Number.isFinite(total)) continue;
      values.set(inside().subarray(at + components, at + width), at + components);
      if (Number.isFinite(sum(values.subarray(at, at + width)))) continue;
      throw new SolverError(
        `the result is not finite in patch ${patch}, at the parameters ${gridPoint(grid, at / width).join(', ')}`,
      );
    }
    return values;
  }

  /** The mean over the patches that meet at a point. */
  at(locations: readonly Location[]): FieldValues {
    const samples = locations.map(({ patch, parameters }) =>
      this.sample(
        patch,
        parameters.map((t) => [t]),
      ),
    );
    const means = Array.from(samples[0], (_, k) => sum(samples.map((values) => values[k])) / samples.length);
    const named = this.quantities.map(({ name, isScalar, entries }) => {
      const values = means.splice(0, entries.length);
      return [name, isScalar ? values[0] : values];
    });
    return Object.fromEntries(named) as FieldValues;
  }
}
