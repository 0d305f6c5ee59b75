import { cached } from '../base/lists.ts';
import type { Backend, Vector } from './backend.ts';

/** Shared work vectors. Each is allocated at its first use, by when most of its users have stated their needs. */
export function scratchPool(backend: Pick<Backend, 'vector' | 'free'>): Backend['scratch'] {
  const pool = new Map<string, { wanted: number; vector?: Vector }>();
  return (name, length) => {
    const entry = cached(pool, name, (): { wanted: number; vector?: Vector } => ({ wanted: 4 }));
    entry.wanted = Math.max(entry.wanted, length);
    return () => {
      if (entry.vector && entry.vector.length >= entry.wanted) return entry.vector;
      if (entry.vector) backend.free(entry.vector);
      entry.vector = backend.vector(entry.wanted);
      return entry.vector;
    };
  };
}
