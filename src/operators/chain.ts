// Kronecker products, and sums of them, as one contraction after another.
import type { Backend, Kernel } from '../backend/backend.ts';
import type { Channels, ContractionPlan } from '../backend/plans.ts';
import { largest, product, range } from '../base/lists.ts';
import type { Band } from '../linalg/band.ts';
import { type Layout, paddedLength, paddedSizes } from '../space/layout.ts';

export interface Pass {
  axis: number;
  /** The kind of each matrix. */
  kinds: readonly number[];
  terms: ContractionPlan['terms'];
}

export interface ChainJob {
  /** Of the input. */
  sizes: readonly number[];
  input: Channels;
  output: Channels;
  matrix(axis: number, kind: number): Band;
}

export function chain(backend: Backend, passes: readonly Pass[], jobs: readonly ChainJob[]): Kernel {
  let states = jobs.map(({ sizes, input }) => ({ sizes, place: input }));
  const steps = passes.map(({ axis, kinds, terms }, k) => {
    const isLast = k === passes.length - 1;
    const outputs = largest(terms.map(({ output }) => output)) + 1;
    let used = 0;
    const planned = jobs.map((job, j) => {
      const { sizes, place } = states[j];
      const matrices = kinds.map((kind) => job.matrix(axis, kind));
      const after = sizes.with(axis, matrices[0].rows);
      const output = isLast ? job.output : { offset: used, stride: paddedLength(after) };
      used += outputs * output.stride;
      const [inner, outer] = [paddedSizes(sizes).slice(0, axis), sizes.slice(axis + 1)].map(product);
      return { input: place, output, inner, outer, matrices, after };
    });
    states = planned.map(({ after, output }) => ({ sizes: after, place: output }));
    const run = backend.contraction({ terms, alongRows: axis === 0, jobs: planned });
    return { run, target: isLast ? null : backend.scratch(`chain ${k % 2}`, used) };
  });
  return (input, output) => {
    let source = input;
    for (const { run, target } of steps) {
      const result = target?.() ?? output;
      run(source, result);
      source = result;
    }
  };
}

/** The distinct beginnings, `length` long, of some lists; and which of them each list has. */
export function prefixesOf(lists: readonly (readonly number[])[], length: number): { count: number; of: number[] } {
  const keys = lists.map((list) => list.slice(0, length).join());
  const distinct = [...new Set(keys)];
  return { count: distinct.length, of: keys.map((key) => distinct.indexOf(key)) };
}

/**
 * Passes along the first `count` axes that make, from one channel, one for each distinct beginning of `products`.
 * A product lists a kind of matrix for each axis. Products that begin alike share that work.
 */
export function branchingPasses(products: readonly (readonly number[])[], count: number): Pass[] {
  return range(count).map((axis) => {
    const [before, after] = [prefixesOf(products, axis), prefixesOf(products, axis + 1)];
    const kinds = [...new Set(products.map((kindsOf) => kindsOf[axis]))];
    const terms = range(after.count).map((output) => {
      const first = after.of.indexOf(output);
      return { input: before.of[first], matrix: kinds.indexOf(products[first][axis]), output };
    });
    return { axis, kinds, terms };
  });
}

/** The reverse of `branchingPasses`: it sums the channels into one. */
export function mergingPasses(products: readonly (readonly number[])[], count: number): Pass[] {
  return branchingPasses(products, count)
    .map((pass) => ({
      ...pass,
      terms: pass.terms.map(({ input, matrix, output }) => ({ input: output, matrix, output: input })),
    }))
    .reverse();
}

/** Where each component of each patch lies, and its sizes: [component][patch]. */
export interface Arrays {
  readonly length: number;
  readonly parts: readonly { sizes: readonly number[]; offset: number }[];
}

export function arraysOf({ components, nodes, blocks, length }: Layout): Arrays {
  return {
    length,
    parts: range(components).flatMap((c) => blocks.map(({ sizes, offset }) => ({ sizes, offset: c * nodes + offset }))),
  };
}

/** Multiplies each part by a Kronecker product of its own. */
export function kronecker(
  backend: Backend,
  from: Arrays,
  to: Arrays,
  matrix: (part: number, axis: number) => Band,
): Kernel {
  const plain = from.parts[0].sizes.map(() => 0);
  const jobs = from.parts.map(({ sizes, offset }, part) => ({
    sizes,
    input: { offset, stride: 0 },
    output: { offset: to.parts[part].offset, stride: 0 },
    matrix: (axis: number) => matrix(part, axis),
  }));
  return chain(backend, branchingPasses([plain], plain.length), jobs);
}
