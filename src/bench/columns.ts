import type { BenchRow } from './measure.ts';

/** The headings of a readable table, and each one's cell. */
export const COLUMNS: Record<string, (row: BenchRow) => string> = {
  case: ({ name }) => name,
  unknowns: ({ unknowns }) => unknowns.toLocaleString('en'),
  iterations: ({ iterations }) => `${iterations}`,
  seconds: ({ totalSeconds }) => totalSeconds.toFixed(2),
  error: ({ error }) => error.toExponential(0),
  'M unknowns/s': ({ unknownsPerSecond }) => (unknownsPerSecond / 1e6).toFixed(1),
  bandwidth: ({ bandwidthShare }) => percent(bandwidthShare),
  arithmetic: ({ arithmeticShare }) => percent(arithmeticShare),
  host: ({ hostSeconds, totalSeconds }) => percent(hostSeconds / totalSeconds),
  drag: ({ firstDragSeconds: first, laterDragSeconds: later, totalSeconds }) =>
    first && later ? `${percent(first / totalSeconds)}, ${percent(later / totalSeconds)}` : '-',
  'read-backs': ({ readBacks }) => `${readBacks}`,
  'GPU B/unknown': ({ peakGpuBytes, unknowns }) => (peakGpuBytes / unknowns).toFixed(0),
};

function percent(share: number | null): string {
  return share === null ? '-' : `${Math.round(100 * share)}%`;
}
