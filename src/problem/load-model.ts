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

export async function loadModel({ geometry }: Problem, read: Platform['read']): Promise<Model> {
  if (typeof geometry === 'object' && 'patches' in geometry) return under(['geometry'], () => buildModel(geometry));
  const { file, tolerance } = typeof geometry === 'string' ? { file: geometry, tolerance: undefined } : geometry;
  const { content, name } = await read(file).catch((error: unknown) => {
    throw error instanceof InputError ? new InputError(error.reason, { path: ['geometry'] }) : error;
  });
  return modelOfFile({ ...(await readGeometry(content, name)), ...(tolerance && { tolerance }) }, name);
}
