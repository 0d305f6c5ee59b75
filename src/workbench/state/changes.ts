// The edits that the panel makes to a problem's text.

import type { Side } from '../../model/geometry.ts';
import { sideKey } from '../../model/geometry.ts';
import type { Condition, Problem } from '../../problem/schema.ts';
import { SIDE_NAMES } from '../../spline/patch.ts';
import type { Outline } from '../engine/engine.ts';
import { edited, oneLine, valueIn } from './project.ts';

export type Imposed = Omit<Condition, 'on'>;

function selectorFor(sides: readonly Side[]): Condition['on'] {
  const members = sides.map(({ patch, side }) => ({ patch, side: SIDE_NAMES[side] }));
  return members.length === 1 ? members[0] : members;
}

const boundaryIn = (text: string): Condition[] => (valueIn(text) as Problem).boundary ?? [];

/** A new `value` takes its sides away from older ones, with which it would conflict. */
export function withCondition(text: string, outline: Outline, sides: readonly Side[], imposed: Imposed): string {
  const taken = new Set(sides.map(sideKey));
  const freed = boundaryIn(text).reduceRight((result, condition, i) => {
    const own = outline.conditionSides[i] ?? [];
    const left = own.filter((side) => !taken.has(sideKey(side)));
    if (imposed.value === undefined || condition.value === undefined || left.length === own.length) return result;
    const points = [condition.on].flat().filter((member) => typeof member === 'object' && 'at' in member);
    const on = points.length ? [...points, ...[selectorFor(left)].flat()] : selectorFor(left);
    return left.length + points.length
      ? edited(result, ['boundary', i, 'on'], on)
      : edited(result, ['boundary', i], undefined);
  }, text);
  return edited(freed, ['boundary', -1], { on: selectorFor(sides), ...imposed });
}

function firstPhysics({ dimension, size }: Outline, type: Problem['physics']['type']): object {
  const steel = { type, youngsModulus: 210e3, poissonRatio: 0.3 };
  if (type === 'poisson') return { type, conductivity: 1, source: 1 };
  if (type !== 'elasticity') return { ...steel, thickness: Number((size / 100).toPrecision(1)), areaLoad: [0, 0, -1] };
  return { ...steel, ...(dimension === 2 && { plane: 'stress' }), bodyForce: [0, 0, -1].slice(3 - dimension) };
}

/** What was held stays held. Loads mean nothing in another kind of physics, and go; one shell theory takes over another's. */
export function withPhysics(text: string, outline: Outline, type: Problem['physics']['type']): string {
  const [isHeat, physics] = [type === 'poisson', firstPhysics(outline, type)];
  if ([type, outline.problem.physics.type].every((each) => each !== 'poisson' && each !== 'elasticity')) {
    return ['shearFactor', 'height'].reduce(
      (result, key) => edited(result, ['physics', key], undefined),
      edited(text, ['physics', 'type'], type),
    );
  }
  const withConditions = boundaryIn(text).reduceRight((result, { on, value, clamped, displacement, symmetry }, i) => {
    const held = value !== undefined || clamped || displacement;
    return edited(
      result,
      ['boundary', i],
      held ? { on, ...(isHeat ? { value: 0 } : { clamped: true }) } : symmetry && { on, symmetry },
    );
  }, text);
  return edited(edited(withConditions, ['physics'], physics), ['exact'], undefined);
}

/** Writes back what a drag has changed beside the geometry. */
export function afterReshaping(
  text: string,
  { boundary = [], probes = {} }: Pick<Problem, 'boundary' | 'probes'>,
): string {
  const old = valueIn(text) as Problem;
  const changes = [
    ...boundary.map(({ on }, i) => ({ path: ['boundary', i, 'on'], before: old.boundary?.[i]?.on, after: on })),
    ...Object.entries(probes).map(([name, point]) => ({
      path: ['probes', name],
      before: old.probes?.[name],
      after: point,
    })),
  ];
  return changes.reduce(
    (result, { path, before, after }) =>
      before && oneLine(before) !== oneLine(after) ? edited(result, path, after) : result,
    text,
  );
}
