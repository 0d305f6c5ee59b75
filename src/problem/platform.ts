import { findAdapter, requestDevice } from '../backend/gpu/device.ts';
import { InputError, messageOf } from '../base/errors.ts';

/** What differs between a browser and Node. */
export interface Platform {
  /** Lends a device for the time of `use`; null if there is no adapter. */
  withDevice<T>(use: (device: GPUDevice | null) => Promise<T>): Promise<T>;
  /** The content of the file that a problem names, and the file's name for messages. */
  read(path: string): Promise<{ content: Uint8Array; name: string }>;
  /** What to tell a user who has no adapter. */
  adapterAdvice: string;
}

let shared: Promise<GPUDevice | null> | undefined;

/** One device for all solves of a page, so that shaders compile once. A lost one is replaced. */
export function sharedDevice(): Promise<GPUDevice | null> {
  shared ??= findAdapter(globalThis.navigator?.gpu).then(async (adapter) => {
    const device = adapter && (await requestDevice(adapter));
    void device?.lost.then(() => {
      shared = undefined;
    });
    return device;
  });
  return shared;
}

export const BROWSER: Platform = {
  withDevice: async (use) => use(await sharedDevice()),
  async read(path) {
    try {
      const response = await fetch(path);
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      return { content: new Uint8Array(await response.arrayBuffer()), name: path };
    } catch (error) {
      throw new InputError(`cannot read ${path}: ${messageOf(error)}`);
    }
  },
  adapterAdvice: 'use a browser with WebGPU, on a page served over HTTPS or from localhost',
};
