// A plainer picture for browsers without WebGPU: a depth buffer and a 2D canvas.
import { range } from '../base/lists.ts';
import { dot } from '../linalg/points.ts';

import type { Model } from '../model/model.ts';
import { COLOURS, cssOf, mapped } from './colours.ts';
import { hostVertices } from './host-vertices.ts';
import { type Canvas, lightFor, type Painter, type Picture, type Shown, STROKE_LIFT } from './painter.ts';
import { Surface, weightsAt } from './surface.ts';
import { CUT, type Tessellation } from './tessellation.ts';
import { VERTEX } from './vertex-function.ts';

export class CpuPainter implements Painter {
  readonly budget = 12_000;
  private readonly canvas: Canvas;
  private evaluated?: { mesh: Tessellation; vertices: Float64Array };

  constructor(canvas: Canvas) {
    this.canvas = canvas;
  }

  async evaluate(mesh: Tessellation, model: Model, shown: Shown | undefined, channel: number): Promise<Float64Array> {
    const vertices = hostVertices(mesh, model, shown, channel);
    this.evaluated = { mesh, vertices };
    return vertices;
  }

  remark(): void {}

  async paint(picture: Picture): Promise<void> {
    if (!this.evaluated) return;
    const { camera, plane, strokes } = picture;
    const { width, height } = this.canvas;
    const ratio = width / camera.width;
    const surface = Object.assign(new Surface(this.evaluated.mesh, this.evaluated.vertices, plane), {
      deformation: picture.deformation,
    });
    const [image, depths] = [new ImageData(width, height), new Float32Array(width * height).fill(2)];
    fillTriangles(surface, picture, ratio, image, depths);
    const context = this.canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
    context.putImageData(image, 0, 0);
    context.lineCap = 'round';
    const project = camera.projector();
    for (const { from, to, width: thickness, colour, onTop } of strokes) {
      const [a, b] = [from, to].map(project);
      const [x, y, depth] = a.map((value, i) => (value + b[i]) / 2);
      if (!onTop && depth - 4 * STROKE_LIFT > depths[Math.floor(y * ratio) * width + Math.floor(x * ratio)]) continue;
      context.beginPath();
      context.moveTo(a[0] * ratio, a[1] * ratio);
      context.lineTo(b[0] * ratio + 0.01, b[1] * ratio);
      [context.lineWidth, context.strokeStyle] = [thickness * ratio, cssOf(colour)];
      context.stroke();
    }
  }

  dispose(): void {}
}

function vertexColours(surface: Surface, { camera, range: values, plane, markColour }: Picture): number[][] {
  const [{ eye }, light] = [camera.axes, lightFor(camera)];
  return range(surface.count).map((vertex) => {
    const normal = plane && surface.owner(vertex).side === CUT ? plane.normal : surface.vector(vertex, VERTEX.normal);
    const facing = dot(normal, eye) || 0;
    const brightness =
      255 * (0.62 + 0.28 * Math.abs(facing) + 0.2 * Math.max(0, Math.sign(facing) * dot(normal, light) || 0));
    const own = values ? mapped((surface.value(vertex) - values[0]) / (values[1] - values[0])) : COLOURS.plain;
    return own.map((value, i) => brightness * (value + surface.mesh.spans[4 * vertex + 3] * (markColour[i] - value)));
  });
}

function fillTriangles(
  surface: Surface,
  picture: Picture,
  ratio: number,
  { data, width, height }: ImageData,
  depths: Float32Array,
): void {
  const screen = surface.onScreen(picture.camera).map((value, i) => (i % 3 < 2 ? value * ratio : value));
  const [colours, { triangles }] = [vertexColours(surface, picture), surface.mesh];
  for (let at = 0; at < triangles.length; at += 3) {
    const corners = [...triangles.subarray(at, at + 3)];
    const [xs, ys, zs] = range(3).map((i) => corners.map((vertex) => screen[3 * vertex + i]));
    const heights = corners.map((vertex) => surface.height(vertex));
    const channels = range(3).map((i) => corners.map((vertex) => colours[vertex][i]));
    const [left, right] = [Math.max(0, Math.ceil(Math.min(...xs))), Math.min(width - 1, Math.max(...xs))];
    for (
      let y = Math.max(0, Math.ceil(Math.min(...ys))), bottom = Math.min(height - 1, Math.max(...ys));
      y <= bottom;
      y++
    ) {
      for (let x = left, pixel = y * width + left; x <= right; x++, pixel++) {
        const weights = weightsAt(screen, corners[0], corners[1], corners[2], x, y);
        if (!weights || dot(weights, zs) >= depths[pixel] || dot(weights, heights) > 0) continue;
        depths[pixel] = dot(weights, zs);
        for (let i = 0; i < 3; i++) data[4 * pixel + i] = dot(weights, channels[i]);
        data[4 * pixel + 3] = 255;
      }
    }
  }
}
