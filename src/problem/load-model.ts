import { InputError, placing, under } from '../base/errors.ts';
import { readGeometry } from '../formats/read-geometry.ts';
import type { Geometry } from '../model/geometry.ts';
import { buildModel, type Model } from '../model/model.ts';
import type { Platform } from './platform.ts';
import type { Problem } from './schema.ts';

export function modelOfFile(geometry: Geometry, file: string): Model {
  return placing(
    (place) => ({ ...place, file }),
    () => buildModel(geometry),
  );
}

export async function loadGeometry(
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

export async function loadModel(problem: Problem, read: Platform['read']): Promise<Model> {
  return (await loadGeometry(problem, read)).model;
}
