import { InputError, placing, under } from '../base/errors.ts';
import { readGeometry } from '../formats/read-geometry.ts';
import { inSpace } from '../linalg/points.ts';
import type { Geometry } from '../model/geometry.ts';
import { buildModel, type Model } from '../model/model.ts';
import { isShell } from '../physics/theories.ts';
import type { Platform } from './platform.ts';
import type { Problem } from './schema.ts';

export function modelOfFile(geometry: Geometry, file: string): Model {
  return placing(
    (place) => ({ ...place, file }),
    () => buildModel(geometry),
  );
}

async function givenGeometry(
  { geometry: given }: Problem,
  read: Platform['read'],
): Promise<{ geometry: Geometry; model: Model }> {
  if (typeof given === 'object' && 'patches' in given)
    return { geometry: given, model: under(['geometry'], () => buildModel(given)) };
  const { file, tolerance } = typeof given === 'string' ? { file: given, tolerance: undefined } : given;
  const { content, name } = await read(file).catch((error: unknown) => {
    throw error instanceof InputError ? new InputError(error.reason, { path: ['geometry'] }) : error;
  });
  const geometry = { ...(await readGeometry(content, name)), ...(tolerance && { tolerance }) };
  return { geometry, model: modelOfFile(geometry, name) };
}

/** A shell moves in space, even if its surface is flat. */
export async function loadGeometry(
  problem: Problem,
  read: Platform['read'],
): Promise<{ geometry: Geometry; model: Model }> {
  const { geometry, model } = await givenGeometry(problem, read);
  if (!isShell(problem.physics) || model.spaceDimension === 3) return { geometry, model };
  const patches = geometry.patches.map((patch) => ({ ...patch, points: patch.points.map(inSpace) }));
  return {
    geometry: { ...geometry, patches },
    model: { ...model, spaceDimension: 3, handedness: model.handedness.map(() => 1) },
  };
}

export async function loadModel(problem: Problem, read: Platform['read']): Promise<Model> {
  return (await loadGeometry(problem, read)).model;
}
