// Where a side lies on another patch without matching it: T-junctions, other parametrisations, stiffeners.
import { DisjointSets } from '../base/disjoint-sets.ts';
import { cached, product, range } from '../base/lists.ts';
import { boundingBox, boxHolds, dot, type Point } from '../linalg/points.ts';
import { basisFromBreaks, innerBreaks, spanEnds } from '../spline/basis.ts';
import { frameAt, gridPoint, positionAt } from '../spline/evaluate.ts';
import { type Foot, nearestFoot } from '../spline/invert.ts';
import { controlPoints, type Patch, parametersOnSide, sideOf } from '../spline/patch.ts';
import { refineSpline } from '../spline/refine.ts';
import type { Contact } from './contact.ts';
import { type Side, sideKey } from './geometry.ts';
import { outwardDirection } from './jacobian.ts';
import type { Topology } from './topology.ts';

/** A part of a side that lies on `patch`. The side carries the multipliers. */
export interface Stretch {
  readonly side: Side;
  readonly patch: number;
  /** [direction of the side][start, end] */
  readonly ranges: readonly (readonly number[])[];
}

const STEP = 1 / 32;
/** Ranges are found to about the tolerance, and their ends are compared to this. */
const SLACK = 1e-4;

/** Answers what lies on what, and remembers the sides' shapes. */
function inspector(patches: readonly Patch[], tolerance: number) {
  const shapes = new Map<number, { shape: Patch; box: ReturnType<typeof boundingBox> }>();
  const faceOf = (side: Side) =>
    cached(shapes, sideKey(side), () => {
      const shape = sideOf(patches[side.patch], side.side);
      return { shape, box: boundingBox(controlPoints(shape)) };
    });
  const footOn = (side: Side, position: Point): Foot | undefined => {
    const foot = boxHolds(faceOf(side).box, position, tolerance)
      ? nearestFoot(faceOf(side).shape, position)
      : undefined;
    return foot && foot.distance <= tolerance ? foot : undefined;
  };
  return {
    at: (side: Side, parameters: readonly number[]): Point => positionAt(faceOf(side).shape, parameters),
    spans: (side: Side): number => product(faceOf(side).shape.bases.map((basis) => spanEnds(basis).length)),
    footOn,
    covers: ({ side, ranges }: Pick<Stretch, 'side' | 'ranges'>, position: Point): boolean =>
      footOn(side, position)?.parameters.every(
        (t, d) => !ranges[d] || (t > ranges[d][0] - SLACK && t < ranges[d][1] + SLACK),
      ) ?? false,
  };
}

function gridIn(ranges: Stretch['ranges'], shares: readonly number[]): number[][] {
  const grid = ranges.map(([low, high]) => shares.map((share) => low + share * (high - low)));
  return range(shares.length ** ranges.length).map((flat) => gridPoint(grid, flat));
}

/** How far a contact reaches along each direction; null if it is not a rectangle in the side's parameters. */
function rangesOf({ parameters }: Contact, touches: (parameters: readonly number[]) => boolean): number[][] | null {
  const ranges = parameters.map((start, d) =>
    [0, 1].map((end) => {
      const towards = (t: number): number => (end ? Math.min(1, t + STEP) : Math.max(0, t - STEP));
      let on = start;
      while (on !== end && touches(parameters.with(d, towards(on)))) on = towards(on);
      for (let off = towards(on); Math.abs(off - on) > 1e-10; ) {
        if (touches(parameters.with(d, (on + off) / 2))) on = (on + off) / 2;
        else off = (on + off) / 2;
      }
      return Math.abs(on - end) < SLACK ? end : on;
    }),
  );
  const isInside = (point: readonly number[]): boolean => point.every((t, d) => t >= ranges[d][0] && t <= ranges[d][1]);
  const tried = gridIn(ranges, [-0.02, 0.02, 0.26, 0.5, 0.74, 0.98, 1.02]).filter((point) =>
    point.every((t) => t >= 0 && t <= 1),
  );
  return tried.every((point) => touches(point) === isInside(point)) ? ranges : null;
}

/** Joins each place once: where several sheets meet, the stretches form a tree. `unjoined` is a contact that is left over. */
export function findStretches(
  patches: readonly Patch[],
  { interfaces }: Topology,
  contacts: readonly Contact[],
  tolerance: number,
  fillsSpace: boolean,
): { stretches: Stretch[]; unjoined?: Contact } {
  const { at, spans, covers, footOn } = inspector(patches, tolerance);
  const facesIt = ({ side, patch, parameters, position }: Contact): boolean => {
    const outward = (own: Side, along: readonly number[]): number[] =>
      outwardDirection(frameAt(patches[own.patch], parametersOnSide(own.side, along)).tangents, own.side);
    return range(2 * patches[patch].bases.length).some((other) => {
      const foot = footOn({ patch, side: other }, position);
      return foot && dot(outward(side, parameters), outward({ patch, side: other }, foot.parameters)) < -0.9;
    });
  };
  const impossible = contacts.find(
    (contact) => contact.patch === contact.side.patch || (fillsSpace && !facesIt(contact)),
  );
  if (impossible) return { stretches: [], unjoined: impossible };
  const candidates: Stretch[] = [];
  for (const contact of contacts) {
    const { side, patch, position } = contact;
    if (
      candidates.some(
        (known) => sideKey(known.side) === sideKey(side) && known.patch === patch && covers(known, position),
      )
    )
      continue;
    const ranges = rangesOf(
      contact,
      (parameters) => nearestFoot(patches[patch], at(side, parameters)).distance <= tolerance,
    );
    if (ranges) candidates.push({ side, patch, ranges });
  }
  const share = ({ ranges }: Stretch): number => product(ranges.map(([low, high]) => high - low));
  const stretches: Stretch[] = [];
  const conforming = interfaces.map(({ first, second }) => ({ side: first, patch: second.patch, ranges: [] }));
  const joinedAt = (position: Point, first: number, second: number): boolean => {
    const sets = new DisjointSets();
    for (const joint of [...conforming, ...stretches])
      if (covers(joint, position)) sets.join(joint.side.patch, joint.patch);
    return sets.find(first) === sets.find(second);
  };
  // Whole sides, and then finer ones, make the better carriers of multipliers.
  for (const candidate of candidates.sort((a, b) => share(b) - share(a) || spans(b.side) - spans(a.side))) {
    const { side, patch, ranges } = candidate;
    if (!gridIn(ranges, [0.03, 0.5, 0.97]).every((parameters) => joinedAt(at(side, parameters), side.patch, patch)))
      stretches.push(candidate);
  }
  return { stretches, unjoined: contacts.find(({ side, patch, position }) => !joinedAt(position, side.patch, patch)) };
}

/** Takes the sides that stretches cover out of the free ones. */
export function uncoveredSides(
  patches: readonly Patch[],
  sides: readonly Side[],
  stretches: readonly Stretch[],
  tolerance: number,
): { freeSides: Side[]; partlyJoined: Side[] } {
  const { at, covers, footOn } = inspector(patches, tolerance);
  const whole = range(patches[0].bases.length - 1).map(() => [0, 1]);
  const shares = whole.length > 1 ? [0.01, 0.26, 0.51, 0.74, 0.99] : range(25).map((k) => 0.004 + (0.992 * k) / 24);
  const states = sides.map((side) => {
    const near = stretches.filter((stretch) => stretch.side.patch === side.patch || stretch.patch === side.patch);
    const covered = (near.length ? gridIn(whole, shares) : []).map((parameters) =>
      near.some((stretch) => covers(stretch, at(side, parameters))),
    );
    const holdsOne = near.some((stretch) =>
      gridIn(stretch.ranges, [0.4, 0.6]).every((parameters) => footOn(side, at(stretch.side, parameters))),
    );
    return { side, isFree: !covered.length || covered.includes(false), holdsOne };
  });
  const free = states.filter(({ isFree }) => isFree);
  return {
    freeSides: free.map(({ side }) => side),
    partlyJoined: free.filter(({ holdsOne }) => holdsOne).map(({ side }) => side),
  };
}

/** Where an edge stands on a parameter line inside a patch, forces and moments jump. A C⁰ knot there lets them. */
export function creased(patches: readonly Patch[], stretches: readonly Stretch[]): Patch[] {
  const result = [...patches];
  for (const { side, patch, ranges } of stretches) {
    const shape = sideOf(patches[side.patch], side.side);
    const feet = gridIn(ranges, [0.1, 0.45, 0.9]).map(
      (along) => nearestFoot(patches[patch], positionAt(shape, along)).parameters,
    );
    const bases = result[patch].bases.map((basis, d) => {
      const isAt = (t: number): boolean => Math.abs(t - feet[0][d]) < SLACK / 10;
      if (!feet.every((foot) => isAt(foot[d])) || Math.abs(feet[0][d] - 0.5) > 0.499) return basis;
      const at = innerBreaks(basis).find((knot) => isAt(knot.at))?.at ?? feet[0][d];
      return basisFromBreaks(
        basis.degree,
        [...innerBreaks(basis).filter((knot) => !isAt(knot.at)), { at, continuity: 0 }].sort((a, b) => a.at - b.at),
      );
    });
    result[patch] = refineSpline(result[patch], bases);
  }
  return result;
}
