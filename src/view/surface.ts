// The evaluated vertices on the host: what is where on the screen.
import { dot, moved, type Point } from '../linalg/points.ts';
import type { Camera } from './camera.ts';
import { CUT, type Plane, type Sheet, type Tessellation } from './tessellation.ts';
import { VERTEX } from './vertex-function.ts';

/** A point of a triangle or a segment. */
export interface Hit {
  vertices: readonly number[];
  weights: readonly number[];
  depth: number;
}

export class Surface {
  readonly mesh: Tessellation;
  readonly vertices: Float64Array;
  readonly plane?: Plane;
  /** Model lengths per unit of the displacement. */
  deformation = 0;
  private projection?: { key: string; screen: Float32Array };

  constructor(mesh: Tessellation, vertices: Float64Array, plane?: Plane) {
    this.mesh = mesh;
    this.vertices = vertices;
    this.plane = plane;
  }

  get count(): number {
    return this.vertices.length / VERTEX.size;
  }

  vector(vertex: number, offset = 0): number[] {
    const at = VERTEX.size * vertex + offset;
    return [this.vertices[at], this.vertices[at + 1], this.vertices[at + 2]];
  }

  value(vertex: number): number {
    return this.vertices[VERTEX.size * vertex + VERTEX.value];
  }

  /** Where a vertex is drawn. */
  position(vertex: number): Point {
    return moved(this.vector(vertex), this.deformation, this.vector(vertex, VERTEX.displacement));
  }

  owner(vertex: number): { patch: number; side: number } {
    const code = this.mesh.points[4 * vertex + 3];
    return { patch: code >> 3, side: code & 7 };
  }

  /** Positive if the vertex is cut away. */
  height(vertex: number): number {
    return this.plane && this.owner(vertex).side !== CUT
      ? dot(this.plane.normal, this.vector(vertex)) - this.plane.offset
      : -1;
  }

  /** The least and the largest finite value, and the largest displacement. */
  extremes(): { low: number; high: number; reach: number } {
    let [low, high, reach] = [Infinity, -Infinity, 0];
    for (let vertex = 0; vertex < this.count; vertex++) {
      const value = this.value(vertex);
      if (!(Math.abs(value) < 1e30)) continue;
      const displacement = this.vector(vertex, VERTEX.displacement);
      [low, high, reach] = [
        Math.min(low, value),
        Math.max(high, value),
        Math.max(reach, dot(displacement, displacement)),
      ];
    }
    return { low, high, reach: Math.sqrt(reach) };
  }

  /** [vertex][x, y, depth] */
  onScreen(camera: Camera): Float32Array {
    const key = `${camera.matrix} ${camera.width} ${camera.height} ${this.deformation}`;
    if (this.projection?.key === key) return this.projection.screen;
    const [project, screen] = [camera.projector(), new Float32Array(3 * this.count)];
    for (let vertex = 0; vertex < this.count; vertex++) screen.set(project(this.position(vertex)), 3 * vertex);
    this.projection = { key, screen };
    return screen;
  }

  /** The nearest triangle at a screen position. */
  triangleAt(camera: Camera, x: number, y: number): Hit | undefined {
    const [screen, { triangles }] = [this.onScreen(camera), this.mesh];
    let nearest: Hit | undefined;
    for (let at = 0; at < triangles.length; at += 3) {
      const weights = weightsAt(screen, triangles[at], triangles[at + 1], triangles[at + 2], x, y);
      if (!weights) continue;
      const vertices = [...triangles.subarray(at, at + 3)];
      const depth = dot(
        weights,
        vertices.map((vertex) => screen[3 * vertex + 2]),
      );
      const shown =
        dot(
          weights,
          vertices.map((vertex) => this.height(vertex)),
        ) <= 0;
      if (shown && depth < (nearest?.depth ?? Infinity)) nearest = { vertices, weights, depth };
    }
    return nearest;
  }

  /** The nearest point of the given curves or end points, within `reach` pixels. */
  curveAt(camera: Camera, sheets: readonly Sheet[], x: number, y: number, reach: number): Hit | undefined {
    const screen = this.onScreen(camera);
    let [nearest, gap]: [Hit | undefined, number] = [undefined, reach];
    for (const {
      first,
      counts: [count = 1],
    } of sheets) {
      for (let a = first; a < first + count; a++) {
        const b = Math.min(a + 1, first + count - 1);
        const [run, offset] = [
          [screen[3 * b], screen[3 * b + 1]],
          [x, y],
        ].map((point) => [point[0] - screen[3 * a], point[1] - screen[3 * a + 1]]);
        const share = Math.max(0, Math.min(1, dot(run, offset) / dot(run, run) || 0));
        const miss = Math.hypot(...moved(offset, -share, run));
        if (miss < gap)
          [nearest, gap] = [{ vertices: [a, b], weights: [1 - share, share], depth: screen[3 * a + 2] }, miss];
      }
    }
    return nearest;
  }
}

/** The barycentric coordinates of a screen position in a triangle; null outside it. */
export function weightsAt(
  screen: Float32Array,
  a: number,
  b: number,
  c: number,
  x: number,
  y: number,
): number[] | null {
  const ax = screen[3 * a] - x;
  const ay = screen[3 * a + 1] - y;
  const bx = screen[3 * b] - x;
  const by = screen[3 * b + 1] - y;
  const cx = screen[3 * c] - x;
  const cy = screen[3 * c + 1] - y;
  const ofA = bx * cy - by * cx;
  const ofB = cx * ay - cy * ax;
  const ofC = ax * by - ay * bx;
  const area = ofA + ofB + ofC;
  return area !== 0 && ofA * area >= 0 && ofB * area >= 0 && ofC * area >= 0
    ? [ofA / area, ofB / area, ofC / area]
    : null;
}
