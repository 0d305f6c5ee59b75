// Everything that kernels compute for a physics, derived from its one definition.
import { lazy, range } from '../base/lists.ts';
import { derivatives, gradient } from '../formula/differentiate.ts';
import { type Expression, expressionOf, multiply } from '../formula/expression.ts';
import { dot, scale } from '../formula/tensor.ts';
import type { Material, Theory } from './physics.ts';
import type { GeometryAtPoint } from './point.ts';

/** A symmetric bilinear form. Its entries are numbered like the field inputs: [derivative][component]. */
export interface BilinearForm {
  components: number;
  /** The highest derivative in it. */
  order: number;
  /** What multiplies each derivative of the test function; linear in the field inputs. */
  action: readonly Expression[];
  /** ∂ action[i] / ∂ field[j], as [j][i]. */
  tangent(): readonly (readonly Expression[])[];
}

export function formOfEnergy(energy: Expression, components: number, order: number, inputCount: number): BilinearForm {
  const action = gradient(energy, 'field', inputCount);
  return {
    components,
    order,
    action,
    tangent: lazy(() => range(inputCount).map((j) => derivatives(action, 'field', j))),
  };
}

export function sectionOf(theory: Theory, material: Material): Expression {
  return theory.section?.(material) ?? expressionOf(1);
}

export function stiffnessForm(theory: Theory, point: GeometryAtPoint, material: Material): BilinearForm {
  const { components } = theory;
  const density = theory.energy(theory.strains(point.field(components)), material);
  const energy = multiply(density, multiply(sectionOf(theory, material), point.measure));
  return formOfEnergy(energy, components, 1, components * (point.tangents.length + 1));
}

/** ∫ density u · v */
export function massForm(point: GeometryAtPoint, components: number, density: Expression): BilinearForm {
  const { value } = point.field(components);
  return formOfEnergy(multiply(0.5, density, point.measure, dot(value, value)), components, 0, components);
}

/** What multiplies the test function's B-spline in ∫ load · v. */
export function loadForm(point: GeometryAtPoint, load: readonly Expression[]): Expression[] {
  return scale(multiply(point.measure, point.inverseWeight), load);
}
