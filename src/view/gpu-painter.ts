import source from '../../shaders/draw.wgsl?raw';
import { Gpu, USAGE } from '../backend/gpu/device.ts';
import { range } from '../base/lists.ts';

import type { Model } from '../model/model.ts';
import { COLOUR_MAP, COLOURS } from './colours.ts';
import { GpuEvaluator } from './gpu-evaluator.ts';
import { type Canvas, lightFor, type Painter, type Picture, type Shown, STROKE_LIFT } from './painter.ts';
import { CUT, type Tessellation } from './tessellation.ts';

const RENDER_ATTACHMENT = 16;
const SAMPLES = 4;
const DEPTH_FORMAT = 'depth24plus';
const SETTINGS_BYTES = 16 * (10 + COLOUR_MAP.length);

function vectorsLayout(
  count: number,
  firstLocation: number,
  stepMode: GPUVertexStepMode = 'vertex',
): GPUVertexBufferLayout {
  const attributes = range(count).map(
    (i): GPUVertexAttribute => ({ format: 'float32x4', offset: 16 * i, shaderLocation: firstLocation + i }),
  );
  return { arrayStride: 16 * count, stepMode, attributes };
}

function createPipelines(device: GPUDevice, format: GPUTextureFormat): Promise<GPURenderPipeline[]> {
  const module = device.createShaderModule({
    code: `const STOPS = ${COLOUR_MAP.length}u;\nconst CUT = ${CUT}u;\n${source}`,
  });
  const over: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one-minus-src-alpha' };
  const kinds = [
    {
      name: 'surface',
      topology: 'triangle-list',
      buffers: [vectorsLayout(3, 0), vectorsLayout(1, 3), vectorsLayout(1, 4)],
    },
    { name: 'stroke', topology: 'triangle-strip', buffers: [vectorsLayout(3, 0, 'instance')] },
  ] as const;
  return Promise.all(
    kinds.map(({ name, topology, buffers }) =>
      device.createRenderPipelineAsync({
        layout: 'auto',
        vertex: { module, entryPoint: `${name}Vertex`, buffers: [...buffers] },
        fragment: {
          module,
          entryPoint: `${name}Fragment`,
          targets: [{ format, ...(name === 'stroke' && { blend: { color: over, alpha: over } }) }],
        },
        primitive: { topology },
        depthStencil: { format: DEPTH_FORMAT, depthWriteEnabled: name === 'surface', depthCompare: 'less-equal' },
        multisample: { count: SAMPLES },
      }),
    ),
  );
}

export class GpuPainter implements Painter {
  readonly budget: number;
  private readonly gpu: Gpu;
  private readonly canvas: Canvas;
  private readonly context: GPUCanvasContext;
  private readonly format = navigator.gpu.getPreferredCanvasFormat();
  private readonly settings: GPUBuffer;
  private readonly compiling: Promise<void>;
  private stages: { pipeline: GPURenderPipeline; group: GPUBindGroup }[] = [];
  private evaluator?: GpuEvaluator;
  private strokes?: GPUBuffer;
  /** Colour and depth. */
  private targets: GPUTexture[] = [];

  constructor(canvas: Canvas, device: GPUDevice) {
    this.gpu = Gpu.of(device);
    this.budget = this.gpu.software ? 25_000 : 150_000;
    this.canvas = canvas;
    this.context = canvas.getContext('webgpu') as GPUCanvasContext;
    this.context.configure({ device, format: this.format, alphaMode: 'premultiplied' });
    this.settings = device.createBuffer({ size: SETTINGS_BYTES, usage: USAGE.uniform | USAGE.copyTarget });
    this.compiling = createPipelines(device, this.format).then((pipelines) => {
      const entries = [{ binding: 0, resource: { buffer: this.settings } }];
      this.stages = pipelines.map((pipeline) => ({
        pipeline,
        group: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
      }));
    });
  }

  async evaluate(mesh: Tessellation, model: Model, shown: Shown | undefined, channel: number): Promise<Float64Array> {
    const evaluator = this.evaluator?.mesh === mesh ? this.evaluator : new GpuEvaluator(this.gpu, mesh, model);
    try {
      const [vertices] = await Promise.all([evaluator.evaluate(model, shown, channel), this.compiling]);
      if (evaluator !== this.evaluator) this.evaluator?.dispose();
      this.evaluator = evaluator;
      return vertices;
    } finally {
      if (evaluator !== this.evaluator) evaluator.dispose();
    }
  }

  remark(): void {
    if (this.evaluator) this.gpu.device.queue.writeBuffer(this.evaluator.spans, 0, this.evaluator.mesh.spans);
  }

  private upload({ camera, range: values, deformation, knots, plane, markColour, strokes }: Picture): GPUBuffer {
    const { device } = this.gpu;
    const { width, height } = this.canvas;
    const settings = [
      [...camera.matrix],
      [...camera.axes.eye, deformation],
      [...lightFor(camera), knots ? 0.3 : 0],
      plane ? [...plane.normal, -plane.offset] : [0, 0, 0, -1],
      [values?.[0] ?? 0, values ? 1 / (values[1] - values[0]) : 0, width, height],
      [...COLOURS.plain, width / camera.width],
      ...[markColour, ...COLOUR_MAP].map((colour) => [...colour, 1]),
    ];
    device.queue.writeBuffer(this.settings, 0, new Float32Array(settings.flat()));
    const numbers = new Float32Array(12 * strokes.length);
    strokes.forEach(({ from, to, width: thickness, colour, onTop }, i) => {
      numbers.set(
        [...from, thickness, ...to, onTop ? 1 : STROKE_LIFT, colour[0], colour[1], colour[2], colour[3] ?? 1],
        12 * i,
      );
    });
    if (!this.strokes || this.strokes.size < numbers.byteLength) {
      this.strokes?.destroy();
      this.strokes = device.createBuffer({
        size: 2 * numbers.byteLength + 2 ** 18,
        usage: USAGE.vertex | USAGE.copyTarget,
      });
    }
    device.queue.writeBuffer(this.strokes, 0, numbers);
    return this.strokes;
  }

  paint(picture: Picture): Promise<unknown> {
    const {
      evaluator,
      stages,
      gpu: { device },
    } = this;
    const { width, height } = this.canvas;
    if (!evaluator) return Promise.resolve();
    if (this.targets[0]?.width !== width || this.targets[0].height !== height) {
      for (const target of this.targets) target.destroy();
      this.targets = [this.format, DEPTH_FORMAT as GPUTextureFormat].map((format) =>
        device.createTexture({ size: [width, height], format, sampleCount: SAMPLES, usage: RENDER_ATTACHMENT }),
      );
    }
    const strokes = this.upload(picture);
    const [colour, depth] = this.targets.map((target) => target.createView());
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [
        {
          view: colour,
          resolveTarget: this.context.getCurrentTexture().createView(),
          loadOp: 'clear',
          storeOp: 'discard',
        },
      ],
      depthStencilAttachment: { view: depth, depthClearValue: 1, depthLoadOp: 'clear', depthStoreOp: 'discard' },
    });
    const begin = (stage: number, buffers: GPUBuffer[]): void => {
      pass.setPipeline(stages[stage].pipeline);
      pass.setBindGroup(0, stages[stage].group);
      for (const [slot, buffer] of buffers.entries()) pass.setVertexBuffer(slot, buffer);
    };
    begin(0, [evaluator.vertices, evaluator.points, evaluator.spans]);
    pass.setIndexBuffer(evaluator.triangles, 'uint32');
    pass.drawIndexed(evaluator.mesh.triangles.length);
    begin(1, [strokes]);
    pass.draw(4, picture.strokes.length);
    pass.end();
    device.queue.submit([encoder.finish()]);
    return device.queue.onSubmittedWorkDone();
  }

  dispose(): void {
    this.evaluator?.dispose();
    for (const resource of [this.settings, this.strokes, ...this.targets]) resource?.destroy();
  }
}
