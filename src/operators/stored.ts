// Operators whose pointwise coefficients the host computes once, in f64. Shells use them: a surface has few enough points
// to store, and second derivatives of its geometry would lose digits in f32.
import type { Backend, Kernel, Vector } from '../backend/backend.ts';
import { cached, range, roundUp } from '../base/lists.ts';
import { gradient } from '../formula/differentiate.ts';
import { compile } from '../formula/emit.ts';
import { type Expression, input } from '../formula/expression.ts';
import { hoisted, placeholder, placeholderNumber, replaceInputs } from '../formula/rewrite.ts';
import { dot } from '../formula/tensor.ts';
import { type Band, transposeBand } from '../linalg/band.ts';
import type { Axis } from '../space/axis.ts';
import { paddedLength } from '../space/layout.ts';
import type { Grid } from '../space/space.ts';
import { derivativesUpTo, evaluateOnGrid, slabsOf } from '../spline/evaluate.ts';
import { branchingPasses, type ChainJob, chain, mergingPasses } from './chain.ts';

/** Where a pointwise function's geometry inputs and parameters come from. */
export interface PointSource {
  geometryOrder: number;
  /** [patch][parameter] */
  parameters: Float64Array;
  /** More geometry inputs, after the derivatives: [point][entry]. */
  more?(patch: number, grid: readonly (readonly number[])[]): Float64Array;
}

/** Puts arrays of [point][entry] side by side. */
export function sideBySide(count: number, arrays: readonly Float64Array[]): Float64Array {
  if (arrays.length === 1) return arrays[0];
  const result = new Float64Array(arrays.reduce((total, { length }) => total + length, 0));
  let start = 0;
  for (const array of arrays) {
    const [width, stride] = [array.length / count, result.length / count];
    for (let q = 0; q < count; q++)
      for (let k = 0; k < width; k++) result[q * stride + start + k] = array[q * width + k];
    start += width;
  }
  return result;
}

/** Each patch's points, padded and end to end. */
export function pointsOf({ axes }: Grid): { sizes: number[][]; offsets: number[]; count: number } {
  const sizes = axes.map((own) => own.map(({ rule }) => rule.points.length));
  const offsets = [0];
  for (const [p, own] of sizes.entries()) offsets.push(offsets[p] + paddedLength(own));
  return { sizes, offsets, count: offsets[sizes.length] };
}

/** Expressions without the field, at all points of a grid: [output][point]. */
export function valuesOnGrid(grid: Grid, source: PointSource, outputs: readonly Expression[]): Float64Array {
  const { offsets, count } = pointsOf(grid);
  const evaluate = compile(outputs, { byEntry: 'result' });
  const result = new Float64Array(Math.max(1, outputs.length) * count);
  grid.layout.blocks.forEach(({ geometry: shape }, patch) => {
    const [across, ...others] = grid.axes[patch].map(({ rule }) => rule.points);
    const padded = range(roundUp(across.length, 4)).map((i) => across[i] ?? across[0]);
    const parameter = source.parameters.subarray((patch * source.parameters.length) / grid.axes.length);
    let at = offsets[patch];
    for (const { grid: slab } of slabsOf([padded, ...others], 2 ** 13)) {
      const size = slab.reduce((total, { length }) => total * length, 1);
      const geometry = sideBySide(size, [
        evaluateOnGrid(shape, slab, source.geometryOrder),
        ...(source.more ? [source.more(patch, slab)] : []),
      ]);
      const values = evaluate(size, { geometry, geometryStride: geometry.length / size, parameter });
      for (const k of outputs.keys()) result.set(values.subarray(k * size, (k + 1) * size), k * count + at);
      at += size;
    }
  });
  return result;
}

/** Strains that are sampled on a grid of their own, and carried to the energy's points by a matrix for each patch and axis. */
export interface Projection {
  /** Its weights are 1. */
  grid: Grid;
  strains: readonly Expression[];
  carrying: readonly (readonly Band[])[];
}

export interface StoredForm extends PointSource {
  grid: Grid;
  order: number;
  /** Quadratic in the field inputs, after which come the projected strains. */
  energy: Expression;
  projections: readonly Projection[];
}

/** From a vector to its derivatives at a grid's points, as [component][derivative][point], and back with the weights. */
function transforms(backend: Backend, grid: Grid, order: number): { toPoints: Kernel; toSlots: Kernel } {
  const { components, nodes, blocks, dimension } = grid.layout;
  const [derivatives, { sizes, offsets, count }] = [derivativesUpTo(order, dimension), pointsOf(grid)];
  const jobs = range(components).flatMap((c) =>
    blocks.map((block, p) => ({
      p,
      slots: { offset: c * nodes + block.offset, stride: 0 },
      points: { offset: c * derivatives.length * count + offsets[p], stride: count },
    })),
  );
  const outward = jobs.map(
    ({ p, slots, points }): ChainJob => ({
      sizes: blocks[p].sizes,
      input: slots,
      output: points,
      matrix: (d, kind) => grid.axes[p][d].table(kind),
    }),
  );
  const homeward = jobs.map(
    ({ p, slots, points }): ChainJob => ({
      sizes: sizes[p],
      input: points,
      output: slots,
      matrix: (d, kind) => grid.axes[p][d].testTable(kind),
    }),
  );
  return {
    toPoints: chain(backend, branchingPasses(derivatives, dimension), outward),
    toSlots: chain(backend, mergingPasses(derivatives, dimension), homeward),
  };
}

/** Computes the coefficients, and returns a function that makes the operator on a back end. */
export function storedOperator(form: StoredForm): (backend: Backend) => Kernel {
  const { grid, order, projections } = form;
  const { components, dimension, length } = grid.layout;
  const derivatives = derivativesUpTo(order, dimension).length;
  const own = components * derivatives;
  const channelOf = (index: number): number =>
    index < own ? (index % components) * derivatives + Math.floor(index / components) : index;
  const byChannel = (list: readonly Expression[]): Expression[] =>
    range(list.length)
      .sort((a, b) => channelOf(a) - channelOf(b))
      .map((index) => list[index]);
  const readingChannels = (list: readonly Expression[]): Expression[] =>
    replaceInputs(list, ({ kind, value }) => (kind === 'field' ? input('field', channelOf(value)) : undefined));
  const prepare = (on: Grid, outputs: readonly Expression[]): ((backend: Backend) => Kernel) => {
    const { stored, rest } = hoisted(outputs);
    const values = valuesOnGrid(on, form, stored);
    return (backend) => backend.pointwise(rest, backend.constant(values), pointsOf(on).count);
  };
  const channels = own + projections.reduce((total, { strains }) => total + strains.length, 0);
  const stressing = prepare(grid, readingChannels(byChannel(gradient(form.energy, 'field', channels))));
  const groups = projections.map((projection) => {
    const work = dot(
      projection.strains,
      projection.strains.map((_, k) => placeholder(k)),
    );
    const forces = replaceInputs(byChannel(gradient(work, 'field', own)), (node) =>
      placeholderNumber(node) < 0 ? undefined : input('field', placeholderNumber(node)),
    );
    return {
      ...projection,
      straining: prepare(projection.grid, readingChannels(projection.strains)),
      forcing: prepare(projection.grid, forces),
    };
  });
  const main = pointsOf(grid);
  const transposes = new Map<Band, Band>();
  const weighted = (matrix: Band, axis: Axis): Band =>
    cached(transposes, matrix, () => transposeBand(matrix, axis.rule.weights));

  return (backend) => {
    const [before, after] = ['before march', 'after march'].map((name) => backend.scratch(name, channels * main.count));
    const [{ toPoints, toSlots }, stress] = [transforms(backend, grid, order), stressing(backend)];
    let channel = own;
    const stages = groups.map(({ grid: samples, strains, carrying, straining, forcing }) => {
      const { sizes, offsets, count } = pointsOf(samples);
      const ends = strains.flatMap((_, k) =>
        sizes.map((_sizes, p) => ({
          p,
          sampled: { offset: k * count + offsets[p], stride: 0 },
          carried: { offset: (channel + k) * main.count + main.offsets[p], stride: 0 },
        })),
      );
      channel += strains.length;
      const passes = branchingPasses([range(dimension).map(() => 0)], dimension);
      return {
        ...transforms(backend, samples, order),
        strain: straining(backend),
        force: forcing(backend),
        carry: chain(
          backend,
          passes,
          ends.map(({ p, sampled, carried }) => ({
            sizes: sizes[p],
            input: sampled,
            output: carried,
            matrix: (d) => carrying[p][d],
          })),
        ),
        carryBack: chain(
          backend,
          passes.toReversed(),
          ends.map(({ p, sampled, carried }) => ({
            sizes: main.sizes[p],
            input: carried,
            output: sampled,
            matrix: (d) => weighted(carrying[p][d], grid.axes[p][d]),
          })),
        ),
        derivatives: backend.scratch('sampled field', own * count),
        values: backend.scratch('sampled strains', strains.length * count),
      };
    });
    const part: Vector | null = stages.length ? backend.vector(length) : null;
    return (field, result) => {
      toPoints(field, before());
      for (const stage of stages) {
        stage.toPoints(field, stage.derivatives());
        stage.strain(stage.derivatives(), stage.values());
        stage.carry(stage.values(), before());
      }
      stress(before(), after());
      toSlots(after(), result);
      for (const stage of part ? stages : []) {
        stage.carryBack(after(), stage.values());
        stage.force(stage.values(), stage.derivatives());
        stage.toSlots(stage.derivatives(), part as Vector);
        backend.combine(result, 1, part as Vector, 1);
      }
    };
  };
}
