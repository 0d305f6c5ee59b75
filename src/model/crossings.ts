// Sheets that pass through each other. They share no side, so nothing joins them.
import { range } from '../base/lists.ts';
import { boundingBox, boxesMeet, cross, difference, distance, dot, type Point } from '../linalg/points.ts';
import { frameAt, positionsOnGrid } from '../spline/evaluate.ts';
import { nearestFoot } from '../spline/invert.ts';
import { controlPoints, type Patch } from '../spline/patch.ts';

const ALONG = range(12).map((k) => (k + 0.47) / 12);
const ACROSS = [0.21, 0.52, 0.83];

/** Whether a short step goes from one face of a sheet to the other, away from its edges. */
function pierces(sheet: Patch, ends: readonly Point[], tolerance: number): boolean {
  const step = distance(ends[0], ends[1]);
  const [before, after] = ends.map((end) => {
    const foot = nearestFoot(sheet, end);
    if (foot.distance <= tolerance || foot.distance > step || foot.parameters.some((t) => t < 1e-3 || t > 1 - 1e-3))
      return 0;
    const { position, tangents } = frameAt(sheet, foot.parameters);
    return Math.sign(dot(difference(end, position), cross(tangents[0], tangents[1])));
  });
  return before * after < 0;
}

/** The first crossing found along a few parameter lines of each patch. */
export function findCrossing(
  patches: readonly Patch[],
  tolerance: number,
): { first: number; second: number; position: Point } | undefined {
  const boxes = patches.map((patch) => boundingBox(controlPoints(patch)));
  for (const [first, patch] of patches.entries()) {
    const lines = ACROSS.flatMap((t) => [positionsOnGrid(patch, [ALONG, [t]]), positionsOnGrid(patch, [[t], ALONG])]);
    const steps = lines.flatMap((line) => line.slice(1).map((end, i) => [line[i], end]));
    for (const [second, box] of boxes.entries()) {
      if (second === first || !boxesMeet(box, boxes[first], 0)) continue;
      const found = steps.find(
        (ends) => boxesMeet(boundingBox(ends), box, 0) && pierces(patches[second], ends, tolerance),
      );
      if (found) return { first, second, position: found[0] };
    }
  }
  return undefined;
}
