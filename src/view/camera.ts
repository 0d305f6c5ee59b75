// An orthographic camera in model coordinates, with z up. Screen positions are CSS pixels from the top left.
import { type Mat4, mat4, vec3 } from 'wgpu-matrix';
import { cross, dot, moved, type Point } from '../linalg/points.ts';

/** Half the depth that is drawn; the model's size is 1. */
const REACH = 4;
const STEEPEST = Math.PI / 2;

export class Camera {
  width = 1;
  height = 1;
  target: Point = [0, 0, 0];
  /** The length that the shorter side of the screen spans. */
  span = 1.2;
  private azimuth = 0;
  private elevation = 0;

  /** Unit vectors to the right, upwards and to the eye. */
  get axes(): { right: number[]; up: number[]; eye: number[] } {
    const [sine, cosine, flat] = [Math.sin(this.azimuth), Math.cos(this.azimuth), Math.cos(this.elevation)];
    const [right, eye] = [
      [cosine, sine, 0],
      [sine * flat, -cosine * flat, Math.sin(this.elevation)],
    ];
    return { right, eye, up: cross(eye, right) };
  }

  /** Model lengths to a pixel. */
  get scale(): number {
    return this.span / Math.min(this.width, this.height);
  }

  get matrix(): Mat4 {
    const { up, eye } = this.axes;
    const [across, down] = [this.width, this.height].map((pixels) => (pixels * this.scale) / 2);
    const view = mat4.lookAt(moved(this.target, 1, eye), [...this.target], up);
    return mat4.multiply(mat4.ortho(-across, across, -down, down, 1 - REACH, 1 + REACH), view);
  }

  /** Returns a function from a point to its screen position and its depth, from 0 to 1. */
  projector(): (point: Point) => number[] {
    const { matrix, width, height } = this;
    const clip = vec3.create();
    return (point) => {
      vec3.transformMat4(point as number[], matrix, clip);
      return [((1 + clip[0]) * width) / 2, ((1 - clip[1]) * height) / 2, clip[2]];
    };
  }

  /** A point moved in the screen's plane by so many pixels. */
  shifted(point: Point, dx: number, dy: number): number[] {
    const { right, up } = this.axes;
    return moved(moved(point, dx * this.scale, right), -dy * this.scale, up);
  }

  lookFrom(direction: 'above' | 'corner'): void {
    [this.azimuth, this.elevation] = direction === 'above' ? [0, STEEPEST] : [0.6, 0.42];
  }

  orbit(dx: number, dy: number): void {
    this.azimuth -= 0.008 * dx;
    this.elevation = Math.max(-STEEPEST, Math.min(STEEPEST, this.elevation + 0.008 * dy));
  }

  pan(dx: number, dy: number): void {
    this.target = this.shifted(this.target, -dx, -dy);
  }

  /** What is at (x, y) stays there. */
  zoom(factor: number, x = this.width / 2, y = this.height / 2): void {
    const [dx, dy] = [x - this.width / 2, y - this.height / 2];
    this.pan(-dx, -dy);
    this.span = Math.max(1e-3, Math.min(20, this.span / factor));
    this.pan(dx, dy);
  }

  fit(points: readonly Point[]): void {
    const { right, up, eye } = this.axes;
    const bounds = [right, up, eye].map((axis) =>
      points.reduce(
        ([low, high], point) => [Math.min(low, dot(axis, point)), Math.max(high, dot(axis, point))],
        [Infinity, -Infinity],
      ),
    );
    this.target = [right, up, eye].reduce(
      (total, axis, i) => moved(total, (bounds[i][0] + bounds[i][1]) / 2, axis),
      [0, 0, 0],
    );
    const scale = Math.max(...[this.width, this.height].map((pixels, i) => (bounds[i][1] - bounds[i][0]) / pixels));
    this.span = 1.32 * scale * Math.min(this.width, this.height) || 1;
  }
}
