import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type Chart from 'uplot';
import 'uplot/dist/uPlot.min.css';

export interface PlotProps {
  label: string;
  /** Each series' points, as [x, y]. */
  series: Record<string, readonly (readonly number[])[]>;
  /** The axes' titles. Without them the plot is a small one, with no legend. */
  titles?: readonly [string, string];
  logarithmic: readonly [boolean, boolean];
}

const STROKES = ['#21918c', '#e8820c', '#8a63d2'];
/** Legible on light and dark. */
const GREY = '#7f8a9c';

const tickText = (value: number | null): string | null =>
  value && (value < 1e-2 || value >= 1e4) ? value.toExponential(0) : value === null ? null : `${value}`;

function optionsFor(
  { series, titles, logarithmic }: PlotProps,
  { clientWidth: width, clientHeight: height }: HTMLElement,
): Chart.Options {
  const axis = (i: number): Chart.Axis => ({
    stroke: GREY,
    grid: { stroke: `${GREY}30`, width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map(tickText),
    ...(titles ? { label: titles[i] } : { size: i ? 38 : 15, gap: 2, space: i ? 13 : 40, font: '10px sans-serif' }),
    ...(i && !titles && { splits: [1e-12, 1e-9, 1e-6, 1e-3, 1], filter: (_: Chart, ticks: number[]) => ticks }),
    ...(!i && !logarithmic[0] && { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000] }),
  });
  const [x, y] = logarithmic.map((log): Chart.Scale => ({ time: false, distr: log ? 3 : 1 }));
  return {
    width,
    height: height - (titles ? 30 : 0),
    scales: { x, y },
    axes: [axis(0), axis(1)],
    padding: [7, 16, 0, 0],
    legend: { show: Boolean(titles), live: false },
    cursor: { show: false },
    series: [
      {},
      ...Object.keys(series).map((label, i) => ({
        label,
        stroke: STROKES[i],
        width: 1.6,
        spanGaps: true,
        points: { show: Boolean(titles) },
      })),
    ],
  };
}

/** The plotting library loads when there is first something to plot. */
export function Plot(props: PlotProps): VNode {
  const host = useRef<HTMLDivElement>(null);
  const chart = useRef<Promise<{ made: Chart; join: typeof Chart.join }>>(undefined);
  const lists = Object.values(props.series);
  useEffect(() => {
    const element = host.current as HTMLElement;
    if (!chart.current && !lists.some(({ length }) => length)) return;
    chart.current ??= import('uplot').then(({ default: Chart }) => ({
      made: new Chart(optionsFor(props, element), [[]], element),
      join: Chart.join,
    }));
    const positive = lists.map((points) => points.filter(([, y]) => y > 0).toSorted((a, b) => a[0] - b[0]));
    void chart.current.then(({ made, join }) =>
      made.setData(join(positive.map((points) => [points.map(([x]) => x), points.map(([, y]) => y)]))),
    );
  }, lists);
  return <div class="plot" role="img" aria-label={props.label} ref={host} />;
}
