import { findAdapter, sharedDevice } from '../backend/gpu/device.ts';
import { InputError, messageOf } from '../base/errors.ts';

/** What differs between a browser and Node. */
export interface Platform {
  /** Null if there is no adapter. */
  device(): Promise<GPUDevice | null>;
  /** The content of the file that a problem names, and the file's name for messages. */
  read(path: string): Promise<{ content: Uint8Array; name: string }>;
  /** What to tell a user who has no adapter. */
  adapterAdvice: string;
}

export const BROWSER: Platform = {
  device: sharedDevice(() => findAdapter(globalThis.navigator?.gpu)),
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
