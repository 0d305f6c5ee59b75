import { expect } from 'vitest';
import { nodeDevice } from '../../src/node/dawn.ts';

export const BACKENDS = ['webgpu', 'cpu'] as const;

/** The largest difference is at most `share` of the largest expected entry. */
export function expectClose(actual, expected, share: number) {
  const [found, wanted] = [actual, expected].map((value): number[] =>
    typeof value === 'number' ? [value] : Array.from(value),
  );
  expect(found.length).toBe(wanted.length);
  const size = wanted.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const miss = wanted.reduce((most, value, i) => Math.max(most, Math.abs(found[i] - value)), 0);
  expect(miss / size, `${found.slice(0, 6)} against ${wanted.slice(0, 6)}`).toBeLessThanOrEqual(share);
}

export async function requireDevice(): Promise<GPUDevice> {
  const device = await nodeDevice();
  if (!device) throw new Error('there is no WebGPU adapter');
  return device;
}

/** Repeatable numbers between -1 and 1. */
export function noise(length: number, seed = 1): Float64Array {
  let state = seed;
  return new Float64Array(length).map(() => {
    state = (Math.imul(state, 1103515245) + 12345) | 0;
    return state / 2 ** 31;
  });
}
