// Finds patches that touch or overlap where the topology has not joined them.
import { range } from '../base/lists.ts';
import { type Box, boundingBox, boxesMeet, boxHolds, difference, distance, dot } from '../linalg/points.ts';
import { frameAt, gridPoint, positionAt } from '../spline/evaluate.ts';
import { feetOf, nearestFoot } from '../spline/invert.ts';
import { controlPoints, type Patch, parametersOnSide, sideOf, sizesOf, stridesOf } from '../spline/patch.ts';
import { type Side, sideKey } from './geometry.ts';
import { outwardDirection } from './jacobian.ts';
import { across } from './side-matching.ts';
import type { Interface, Topology } from './topology.ts';

export interface Contact {
  side: Side;
  /** The patch that the side lies on or in, which may be its own. */
  patch: number;
  /** On the side. */
  parameters: number[];
  position: number[];
}

interface Piece {
  patch: number;
  shape: Patch;
  box: Box;
}

const pieceOf = (patch: number, shape: Patch): Piece => ({ patch, shape, box: boundingBox(controlPoints(shape)) });

/** Whether the control net only ever advances along its chords, so that the side cannot meet itself. */
function advances(shape: Patch): boolean {
  const sizes = sizesOf(shape.bases);
  const points = controlPoints(shape);
  return stridesOf(sizes).every((stride, d) =>
    points.every((point, flat) => {
      const i = Math.floor(flat / stride) % sizes[d];
      const chord = difference(points[flat + (sizes[d] - 1 - i) * stride], points[flat - i * stride]);
      return i === 0 || dot(difference(point, points[flat - stride]), chord) > 0;
    }),
  );
}

/** The point of `face` nearest to the middle of the box that it shares with `other`, if that box could hold a stretch. */
function likelySpot(face: Piece, other: Piece, tolerance: number): number[][] {
  const low = face.box.low.map((value, i) => Math.max(value, other.box.low[i]));
  const high = face.box.high.map((value, i) => Math.min(value, other.box.high[i]));
  if (range(3).filter((i) => high[i] - low[i] > 10 * tolerance).length < face.shape.bases.length) return [];
  const middle = low.map((value, i) => (value + high[i]) / 2);
  return [nearestFoot(face.shape, middle).parameters.map((t) => Math.min(0.998, Math.max(0.002, t)))];
}

function liesOn(face: Piece, parameters: readonly number[], other: Piece, tolerance: number): boolean {
  const position = positionAt(face.shape, parameters);
  if (!boxHolds(other.box, position, tolerance)) return false;
  let tries = other === face ? 6 : 2;
  for (const foot of feetOf(other.shape, position)) {
    if (foot.distance <= tolerance && (other !== face || distance(foot.parameters, parameters) > 1e-3)) return true;
    if (--tries === 0) break;
  }
  return false;
}

/** Places where a stretch of one of `sides` lies on or in a patch. Contact in a point, or in an edge of a solid, is none. */
export function findContacts(
  patches: readonly Patch[],
  sides: readonly Side[],
  { interfaces }: Topology,
  tolerance: number,
): Contact[] {
  const joined = new Set(
    interfaces.flatMap(({ first, second }) => [
      `${sideKey(first)} ${second.patch}`,
      `${sideKey(second)} ${first.patch}`,
    ]),
  );
  const contacts: Contact[] = [];
  const bodies = patches.map((patch, p) => pieceOf(p, patch));
  const faces = sides.map(({ patch, side }) => pieceOf(patch, sideOf(patches[patch], side)));
  const directions = patches[0].bases.length - 1;
  const grid = range(directions).map(() => (directions > 1 ? [0.002, 0.46, 0.998] : [0.002, 0.21, 0.46, 0.77, 0.998]));
  const samples = range((grid[0]?.length ?? 1) ** directions).map((flat) => gridPoint(grid, flat));
  for (const [f, face] of faces.entries()) {
    const others = [
      ...bodies.filter((body) => body.patch !== face.patch),
      ...faces.filter((other) => other.patch === face.patch && (other !== face || !advances(face.shape))),
    ];
    const positions = samples.map((parameters) => positionAt(face.shape, parameters));
    for (const other of others.filter(
      ({ box, patch }) => boxesMeet(box, face.box, tolerance) && !joined.has(`${sideKey(sides[f])} ${patch}`),
    )) {
      const spots = samples.filter((_, q) => boxHolds(other.box, positions[q], tolerance));
      if (other.patch !== face.patch) spots.push(...likelySpot(face, other, tolerance));
      const touching = spots.filter((parameters) => {
        const inwards = parameters.map((t, d) => parameters.with(d, t + (t < 0.5 ? 0.008 : -0.008)));
        return [parameters, ...inwards].every((near) => liesOn(face, near, other, tolerance));
      });
      contacts.push(
        ...touching.map((parameters) => ({
          side: sides[f],
          patch: other.patch,
          parameters,
          position: positionAt(face.shape, parameters),
        })),
      );
    }
  }
  return contacts;
}

/** Whether two joined patches lie on the same side of their interface, one over the other. */
export function liesDoubled(patches: readonly Patch[], { first, second, alignment }: Interface): boolean {
  const along = [0.43, 0.57].slice(0, alignment.order.length);
  const outward = ({ patch, side }: Side, parameters: number[]): number[] =>
    outwardDirection(frameAt(patches[patch], parametersOnSide(side, parameters)).tangents, side);
  return dot(outward(first, along), outward(second, across(alignment, along))) > 0.999;
}
