export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function product(values: Iterable<number>): number {
  let total = 1;
  for (const value of values) total *= value;
  return total;
}

/** Unlike `Math.max(...values)`, this takes lists of any length. */
export function largest(values: Iterable<number>): number {
  let best = -Infinity;
  for (const value of values) best = Math.max(best, value);
  return best;
}

export function smallest(values: Iterable<number>): number {
  let best = Infinity;
  for (const value of values) best = Math.min(best, value);
  return best;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** The position in a grid of the entry numbered `flat`, first direction fastest. */
export function unflatten(flat: number, sizes: readonly number[]): number[] {
  let rest = flat;
  return sizes.map((size) => {
    const index = rest % size;
    rest = (rest - index) / size;
    return index;
  });
}

export function flatten(index: readonly number[], sizes: readonly number[]): number {
  return index.reduceRight((flat, i, d) => flat * sizes[d] + i, 0);
}

export function without<T>(list: readonly T[], position: number): T[] {
  return list.filter((_, i) => i !== position);
}

/** Looks `key` up, making and keeping its value the first time. */
export function cached<K, V>(
  store: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = store.get(key);
  if (value === undefined) {
    value = make();
    store.set(key, value);
  }
  return value;
}

/** Defers `make` until its value is first wanted. */
export function lazy<T>(make: () => T): () => T {
  let box: { value: T } | undefined;
  return () => {
    box ??= { value: make() };
    return box.value;
  };
}
