import { cached, product, sum, without } from '../base/lists.ts';
import type { Side } from '../model/geometry.ts';
import { basisOnLine, type KnotLine } from '../model/knot-lines.ts';
import type { Model } from '../model/model.ts';
import { type Basis, spanEnds } from '../spline/basis.ts';
import { gaussOnSpans, type Rule } from '../spline/gauss.ts';
import { axisOf, sideOf } from '../spline/patch.ts';
import { reducedRule } from '../spline/reduced-rule.ts';
import { weightedRule } from '../spline/weighted-rule.ts';
import { Axis } from './axis.ts';
import { Constraints, type Supports } from './constraints.ts';
import { blockSlots, createLayout, type Layout, sideSlots } from './layout.ts';
import { findLinks, type Link, linkOf } from './links.ts';

/** Chooses a rule for a basis; the geometry is not smooth at `kinks`. */
export type Quadrature = (basis: Basis, kinks: readonly number[]) => Rule;

export function gaussQuadrature(extraPoints: number): Quadrature {
  return (basis, kinks) => {
    const ends = [...new Set([...spanEnds(basis), ...kinks])].sort((a, b) => a - b);
    return gaussOnSpans(ends, basis.degree + extraPoints);
  };
}

export const QUADRATURES = {
  gauss: gaussQuadrature(1),
  reduced: (basis, kinks) => reducedRule(basis, kinks),
  weighted: weightedRule,
} satisfies Record<string, Quadrature>;

/** Bases on patches, and the points at which to integrate them. */
export interface Grid {
  readonly layout: Layout;
  /** [patch][direction] */
  readonly axes: readonly (readonly Axis[])[];
}

/** The discrete fields on a model, with their joints and supports. */
export interface Space extends Grid {
  readonly model: Model;
  readonly lines: readonly KnotLine[];
  readonly constraints: Constraints;
}

function axesFor(model: Model, lines: readonly KnotLine[], quadrature: Quadrature): Axis[][] {
  const keys = new Map<number, string>();
  const shared = new Map<string, Axis>();
  return model.lineUses.map((uses) =>
    uses.map(({ line, flipped }) => {
      const key = cached(keys, line, () => JSON.stringify([lines[line], model.lines[line].breaks]));
      return cached(shared, `${flipped} ${key}`, () => {
        const basis = basisOnLine(lines[line], flipped);
        return new Axis(basis, quadrature(basis, spanEnds(basisOnLine(model.lines[line], flipped)).slice(1, -1)));
      });
    }),
  );
}

const basesOn = (axes: Grid['axes']): Basis[][] => axes.map((ofPatch) => ofPatch.map(({ basis }) => basis));

export function createSpace(
  model: Model,
  lines: readonly KnotLine[],
  supports: Supports,
  quadrature: Quadrature,
): Space {
  const axes = axesFor(model, lines, quadrature);
  const layout = createLayout(model.patches, basesOn(axes), supports.sides.length);
  return { model, lines, axes, layout, constraints: new Constraints(layout, findLinks(model, layout), supports) };
}

export function withQuadrature(space: Space, quadrature: Quadrature): Space {
  return { ...space, axes: axesFor(space.model, space.lines, quadrature) };
}

/** Coefficients after joining patches, times components, before supports. */
export function unknownsOf({ layout, constraints }: Space): number {
  return layout.components * (sum(layout.blocks.map(({ sizes }) => product(sizes))) - constraints.links.size);
}

/** A space's restriction to some of its sides, each of which is a patch here. */
export interface Trace extends Grid {
  /** Joints only. */
  readonly constraints: Constraints;
  /** Pairs of equal slots, in the first component: here, and in the whole space. */
  readonly slots: readonly (readonly [number, number])[];
}

export function traceOf(space: Space, sides: readonly Side[], components: number): Trace {
  const axes = sides.map(({ patch, side }) => without(space.axes[patch], axisOf(side)));
  const shapes = sides.map(({ patch, side }) => sideOf(space.model.patches[patch], side));
  const layout = createLayout(shapes, basesOn(axes), components);
  const slots = sides.flatMap(({ patch, side }, s) => {
    const own = blockSlots(layout.blocks[s]);
    return Array.from(sideSlots(space.layout.blocks[patch], side), (slot, i): [number, number] => [own[i], slot]);
  });
  const firstCopies = new Map<number, Link>();
  const links = new Map<number, Link>();
  for (const [here, there] of slots) {
    const { master, factor } = linkOf(space.constraints.links, there);
    const first = cached(firstCopies, master, () => ({ master: here, factor }));
    if (first.master !== here) links.set(here, { master: first.master, factor: factor / first.factor });
  }
  return { layout, axes, slots, constraints: new Constraints(layout, links, { sides: [], points: [] }) };
}
