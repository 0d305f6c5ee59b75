// A shell's stiffness with its locking strains replaced by their fits, and the sparse forms that stand in for it.
import { cached, range } from '../base/lists.ts';
import { compile } from '../formula/emit.ts';
import { add, type Expression, expressionOf, input, multiply, subtract } from '../formula/expression.ts';
import { multiplyAlong } from '../linalg/band.ts';
import type { System } from '../operators/scene.ts';
import type { Projection, StoredForm } from '../operators/stored.ts';
import { energyOf, formAt, ordersOf } from '../physics/forms.ts';
import { Axis } from '../space/axis.ts';
import { type Grid, gaussQuadrature, type Space, withQuadrature } from '../space/space.ts';
import { basisTable } from '../spline/basis.ts';
import { evaluateOnGrid } from '../spline/evaluate.ts';
import { bandProduct } from '../spline/fitting.ts';
import type { Spline } from '../spline/patch.ts';
import { type Cure, equivalentRule, type StrainSpace, strainSpace } from '../spline/strain-spaces.ts';
import type { Statement } from './statement.ts';

export function cureOf({ problem: { physics } }: Statement): Cure {
  return physics.type === 'poisson' || physics.type === 'elasticity'
    ? 'none'
    : (physics.lockingCure ?? 'assumed-strain');
}

const groupsOf = (statement: Statement, cure: Cure) => (cure === 'none' ? [] : (statement.theory.shell?.locking ?? []));

/** The strains, with those that lock read from the inputs after the field's. */
export function fittedStrains(statement: Statement, cure = cureOf(statement)): Expression[] {
  const order = groupsOf(statement, cure).flatMap(({ strains }) => strains);
  return statement.strains.map((strain, i) =>
    order.includes(i) ? input('field', ordersOf(statement).inputs + order.indexOf(i)) : strain,
  );
}

/** Maps each axis of a grid, once for all patches that share it. */
function byAxis<T>({ axes }: Grid, make: (axis: Axis, d: number) => T): T[][] {
  const known = range(3).map(() => new Map<Axis, T>());
  return axes.map((own) => own.map((axis, d) => cached(known[d], axis, () => make(axis, d))));
}

const knownSpaces = new WeakMap<object, Map<string, StrainSpace>>();

function strainSpaceOf({ model }: Statement, cure: Cure, { basis }: Axis, lowered: boolean): StrainSpace {
  const known = cached(knownSpaces, model, () => new Map<string, StrainSpace>());
  return cached(known, `${cure} ${lowered} ${basis.knots}`, () => strainSpace(cure, basis, lowered));
}

/** Second derivatives of degree 3 or more need a point less than full Gauss; the local B-bar method is defined with one less. */
export function energySpace(statement: Statement, space: Space, cure: Cure): Space {
  const byDefault = (degree: number): number => Number(statement.theory.shell?.order === 1 || degree < 3);
  const extra = (degree: number): number =>
    cure === 'local-b-bar' ? 0 : statement.problem.space?.quadrature === 'gauss' ? 1 : byDefault(degree);
  return withQuadrature(space, (basis, kinks) => gaussQuadrature(extra(basis.degree))(basis, kinks));
}

/** Arnold and Brezzi (1997) leave this share of the locking energy fully integrated: the thickness squared, over the model's size squared. */
const unprojectedShare = (statement: Statement, cure: Cure): Expression =>
  multiply(cure === 'partial' ? 12 : 0, statement.theory.shell?.gyration(statement.material) ?? 0);

export function shellForm(statement: Statement, space: Space, cure: Cure): StoredForm {
  const grid = energySpace(statement, space, cure);
  const projections = groupsOf(statement, cure).map(({ strains, lowered }): Projection => {
    const parts = byAxis(grid, (axis, d) => {
      const { basis, points, fit } = strainSpaceOf(statement, cure, axis, lowered[d]);
      return {
        samples: new Axis(axis.basis, { points, weights: points.map(() => 1) }),
        carrying: bandProduct(basisTable(basis, axis.rule.points), fit),
      };
    });
    return {
      grid: { layout: space.layout, axes: parts.map((own) => own.map(({ samples }) => samples)) },
      carrying: parts.map((own) => own.map(({ carrying }) => carrying)),
      strains: strains.map((i) => statement.strains[i]),
    };
  });
  const share = unprojectedShare(statement, cure);
  const [fitted, plain] = [fittedStrains(statement, cure), statement.strains].map((strains) =>
    energyOf(statement, strains),
  );
  const energy = add(multiply(subtract(1, share), fitted), multiply(share, plain), statement.shiftEnergy);
  return { ...ordersOf(statement), parameters: statement.parameters, grid, energy, projections };
}

/** Forms whose sum is as sparse as the plain stiffness, and is soft where the cured one is. Each group has its own rule. */
export function standInSystems(statement: Statement, onHost: System, space: Space, cure: Cure): System[] {
  const groups = groupsOf(statement, cure);
  const only = (keep: (strain: number) => boolean): Expression =>
    energyOf(
      statement,
      statement.strains.map((strain, i) => (keep(i) ? strain : expressionOf(0))),
    );
  const rest = only((i) => !groups.some(({ strains }) => strains.includes(i)));
  const whole = add(
    rest,
    multiply(
      unprojectedShare(statement, cure),
      only(() => true),
    ),
    statement.shiftEnergy,
  );
  return [
    { ...onHost, space: energySpace(statement, space, 'none'), form: formAt(statement, whole) },
    ...groups.map(({ strains, lowered }) => ({
      ...onHost,
      space: {
        ...space,
        axes: byAxis(space, ({ basis }, d) => new Axis(basis, equivalentRule(cure, basis, lowered[d]))),
      },
      form: formAt(
        statement,
        only((i) => strains.includes(i)),
      ),
    })),
  ];
}

/** Returns a function from a patch and its field to the fitted strains there, a spline for each group. */
export function strainFitter(statement: Statement): (patch: number, field: Spline) => Spline[] {
  const { model, space, parameters } = statement;
  const [cure, { order, geometryOrder, inputs }] = [cureOf(statement), ordersOf(statement)];
  const groups = groupsOf(statement, cure).map((group) => ({
    ...group,
    evaluate: compile(group.strains.map((i) => statement.strains[i])),
  }));
  return (patch, field) =>
    groups.map(({ strains: { length: width }, lowered, evaluate }) => {
      const [u, v] = space.axes[patch].map((axis, d) => strainSpaceOf(statement, cure, axis, lowered[d]));
      const [grid, count] = [[u.points, v.points], u.points.length * v.points.length];
      const geometry = evaluateOnGrid(model.patches[patch], grid, geometryOrder);
      const parameter = parameters.subarray((patch * parameters.length) / model.patches.length);
      const samples = evaluate(count, {
        geometry,
        geometryStride: geometry.length / count,
        field: evaluateOnGrid(field, grid, order),
        fieldStride: inputs,
        parameter,
      });
      return {
        bases: [u.basis, v.basis],
        width,
        net: multiplyAlong(u.fit, multiplyAlong(v.fit, samples, width * u.points.length), width),
      };
    });
}
