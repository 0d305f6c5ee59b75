// Forms a matrix from element matrices, a few layers of elements at a time. The rule must be full Gauss.
import type { Backend } from '../backend/backend.ts';
import { inBatches, pieces, product } from '../base/lists.ts';
import { paddedLength } from '../space/layout.ts';
import { type BandMatrix, someRows, tangentEntries, zeroMatrix } from './band-matrix.ts';
import { workEntries } from './integrator.ts';
import { derivativesOf } from './matrix-free.ts';
import type { System } from './scene.ts';

export function assembleElements(system: System, assembly: NonNullable<Backend['assembly']>): BandMatrix {
  const { backend, scene, space, form } = system;
  const { components, dimension } = space.layout;
  const last = dimension - 1;
  const outputs = tangentEntries(system);
  const derivatives = derivativesOf(form, dimension).map(({ kinds }) => kinds);
  const matrix = zeroMatrix(system);
  for (const { values, jobs } of matrix) {
    const layers = jobs.map((job) => {
      const axes = space.axes[job.patch];
      const widths = axes.map(({ basis }) => basis.degree + 1);
      const { first } = axes[last].table(0);
      const start = first.findIndex((lowest) => lowest + widths[last] > job.from) / widths[last];
      const end = (first.findLastIndex((lowest) => lowest < job.to) + 1) / widths[last];
      const layerPoints = paddedLength(axes.map(({ rule }) => rule.points.length).with(last, widths[last]));
      const perLayer = layerPoints * Math.max(components ** 2 * product(widths), outputs.length);
      return pieces(start, end, workEntries(backend) / perLayer).map(({ from, to }) => {
        const [firstPoint, endPoint] = [from * widths[last], to * widths[last]];
        const rows = someRows(
          job,
          Math.max(job.from, first[firstPoint]),
          Math.min(job.to, first[endPoint - 1] + widths[last]),
        );
        const grid = axes.map(({ rule }, d) => (d === last ? rule.points.slice(firstPoint, endPoint) : rule.points));
        return { ...rows, axes, grid, firstPoint, pointCount: endPoint - firstPoint, entries: perLayer * (to - from) };
      });
    });
    // Layers of one job add to the same rows, so they go into different dispatches.
    for (let round = 0; layers.some((list) => round < list.length); round++) {
      const due = layers.flatMap((list) => list.slice(round, round + 1));
      for (const batch of inBatches(due, ({ entries }) => entries, workEntries(backend))) {
        let used = 0;
        const placed = batch.map((layer) => {
          const samples = { offset: used, stride: paddedLength(layer.grid.map((points) => points.length)) };
          used += outputs.length * samples.stride;
          return { ...layer, samples, output: samples };
        });
        const samples = backend.scratch('before march', used)();
        backend.sampling({ scene, outputs, jobs: placed })(samples);
        assembly({ components, derivatives, jobs: placed })(samples, values);
      }
    }
  }
  return matrix;
}
