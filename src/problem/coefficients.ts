// The physics' coefficients, patch by patch.
import { InputError, type KeyPath, under } from '../base/errors.ts';
import { cached, range } from '../base/lists.ts';
import { derivatives } from '../formula/differentiate.ts';
import type { Formula } from '../formula/parse.ts';
import { checkPatchNumber } from '../model/geometry.ts';
import type { Model } from '../model/model.ts';
import type { Coefficient, Theory } from '../physics/physics.ts';
import type { Physics } from '../physics/theories.ts';
import { type Given, givensAt, type Samples, type Survey, survey } from './givens.ts';

/** One coefficient, or one entry of a vector. */
export interface CoefficientField extends Coefficient {
  name: string;
  entry: number;
  byPatch: readonly Given[];
}

type Values = Partial<Record<string, Formula | Formula[]>>;

function patchesOf(
  model: Model,
  { patches, subdomain }: { patches?: number[]; subdomain?: number },
): readonly number[] {
  if ((patches === undefined) === (subdomain === undefined))
    throw new InputError('a region needs either "patches" or "subdomain"');
  for (const [i, patch] of (patches ?? []).entries())
    under(['patches', i], () => checkPatchNumber(patch, model.patches.length));
  const members = patches ?? model.subdomains.get(subdomain ?? -1);
  if (members?.length) return members;
  const known = model.subdomains.size
    ? `the geometry's subdomains are ${[...model.subdomains.keys()].join(', ')}`
    : 'the geometry has no subdomains';
  throw new InputError(`the region is empty${patches ? '' : `: ${known}`}`);
}

export function resolveCoefficients(model: Model, theory: Theory, physics: Physics): CoefficientField[] {
  // Later layers cover earlier ones.
  const layers: { path: KeyPath; values: Values; patches: readonly number[] }[] = [
    { path: ['physics'], values: physics as object as Values, patches: range(model.patches.length) },
    ...(physics.regions ?? []).map((region, r) => {
      const path = ['physics', 'regions', r];
      return { path, values: region as object as Values, patches: under(path, () => patchesOf(model, region)) };
    }),
  ];
  for (const { path, values } of layers) {
    const refused = theory.refused?.find(({ name }) => values[name] !== undefined);
    if (refused) throw new InputError(refused.reason, { path: [...path, refused.name] });
  }
  return Object.entries(theory.coefficients).flatMap(([name, coefficient]) => {
    const { entries = 1, fallback } = coefficient;
    const byPatch: Given[][] = [];
    layers.forEach(({ path, values, patches }, depth) => {
      const formulas =
        values[name] ?? (depth || fallback === undefined ? undefined : Array<Formula>(entries).fill(fallback));
      if (formulas === undefined) return;
      const givens = givensAt([...path, name], formulas, entries);
      for (const patch of patches) byPatch[patch] = givens;
    });
    const bare = model.patches.findIndex((_, patch) => !byPatch[patch]);
    if (bare >= 0)
      throw new InputError(`is missing${byPatch.length ? ` for patch ${bare}` : ''}`, { path: ['physics', name] });
    const fields = range(entries).map((entry) => ({
      ...coefficient,
      name,
      entry,
      byPatch: byPatch.map((givens) => givens[entry]),
    }));
    const slopes = range(coefficient.withSlopes ? 2 : 0).map((axis) => {
      const known = new Map<Given, Given>();
      const slopeOf = (given: Given): Given =>
        cached(known, given, () => ({ ...given, expression: derivatives([given.expression], 'geometry', axis)[0] }));
      return { name, entry: axis + 1, unit: {}, byPatch: fields[0].byPatch.map(slopeOf) };
    });
    return [...fields, ...slopes];
  });
}

/** Checks each formula of a coefficient on the patches that use it. */
export function surveyCoefficient(
  model: Model,
  { byPatch, requirement }: CoefficientField,
  samplesOf: (patches: number[]) => Samples,
): Survey[] {
  const users = new Map<Given, number[]>();
  for (const [patch, given] of byPatch.entries()) cached(users, given, (): number[] => []).push(patch);
  return [...users].map(([given, patches]) => survey(model, given, samplesOf(patches), requirement));
}
