import { wrap } from 'comlink';
import { render, type VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../base/errors.ts';
import { short } from '../../base/wording.ts';
import { STUDIES, type Study, USUAL_STUDIES } from '../../bench/cases.ts';
import { COLUMNS } from '../../bench/columns.ts';
import type { BenchRow } from '../../bench/measure.ts';
import { writeCsv } from '../../formats/csv.ts';
import { download } from '../download.ts';
import { Brand } from '../ui/brand.tsx';
import { Plot } from '../ui/plot.tsx';
import type { Bench } from './worker.ts';
import './page.css';

function Plots({ rows }: { rows: readonly BenchRow[] }): VNode {
  const plots = useMemo(() => {
    const seriesOf = (studies: Study[], point: (row: BenchRow) => number[]) => {
      const own = rows.filter(({ study }) => studies.includes(study));
      return {
        'one patch': own.filter(({ patches }) => patches === 1).map(point),
        '8 patches': own.filter(({ patches }) => patches === 8).map(point),
      };
    };
    return [
      {
        titles: ['unknowns', 'seconds'],
        logarithmic: [true, true],
        series: seriesOf(['size', 'large'], (row) => [row.unknowns, row.totalSeconds]),
      },
      {
        titles: ['seconds', 'error of the work'],
        logarithmic: [true, true],
        series: seriesOf(['size'], (row) => [row.totalSeconds, row.error]),
      },
      {
        titles: ['degree', 'million unknowns a second'],
        logarithmic: [false, false],
        series: seriesOf(['degree'], (row) => [row.degree, row.unknownsPerSecond / 1e6]),
      },
    ] as const;
  }, [rows]);
  return (
    <div class="plots">
      {plots
        .filter(({ series }) => Object.values(series).some(({ length }) => length))
        .map((plot) => (
          <Plot key={plot.titles.join()} label={`${plot.titles[1]} against ${plot.titles[0]}`} {...plot} />
        ))}
    </div>
  );
}

function Page(): VNode {
  const [studies, setStudies] = useState<readonly Study[]>(USUAL_STUDIES);
  const [rows, setRows] = useState<readonly BenchRow[]>([]);
  const [faults, setFaults] = useState<readonly string[]>([]);
  const [adapter, setAdapter] = useState('');
  const [doing, setDoing] = useState('');
  const worker = useRef<Worker>(undefined);
  const stop = (): void => {
    worker.current?.terminate();
    setDoing('');
  };
  const complain = (error: unknown): void => setFaults((old) => [...old, messageOf(error)]);
  const run = async (): Promise<void> => {
    worker.current = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
    const bench = wrap<Bench>(worker.current);
    setRows([]);
    setFaults([]);
    setDoing('Measuring the adapter…');
    const [rates, names] = [await bench.adapter(), await bench.names(studies)];
    setAdapter(
      rates
        ? `${short(rates.bytesPerSecond / 1e9, 3)} GB/s, ${short(rates.operationsPerSecond / 1e9, 3)} GFLOP/s`
        : 'this browser has no WebGPU',
    );
    for (const [i, name] of names.entries()) {
      setDoing(`${name}, case ${i + 1} of ${names.length}…`);
      await bench.measure(name, rates).then((row) => setRows((old) => [...old, row]), complain);
    }
  };
  return (
    <>
      <nav class="bar">
        <Brand />
        <span class="grow" />
        <a href="./index.html">Workbench</a>
      </nav>
      <main>
        <h2>Benchmark</h2>
        <p>
          This solves heat and elasticity problems on your GPU, checks each answer, and times it. Nothing is uploaded.
        </p>
        <p class="choices">
          {STUDIES.map((study) => (
            <label key={study}>
              <input
                type="checkbox"
                checked={studies.includes(study)}
                onChange={() =>
                  setStudies(studies.includes(study) ? studies.filter((other) => other !== study) : [...studies, study])
                }
              />
              {study}
            </label>
          ))}
        </p>
        <p class="choices">
          <button
            type="button"
            class="primary"
            disabled={!studies.length}
            onClick={doing ? stop : () => run().catch(complain).finally(stop)}
          >
            {doing ? 'Stop' : 'Run'}
          </button>
          <button type="button" disabled={!rows.length} onClick={() => download('bench.csv', writeCsv(rows))}>
            Download CSV
          </button>
          <span role="status">{doing}</span>
        </p>
        {faults.map((fault) => (
          <p key={fault} class="fault">
            {fault}
          </p>
        ))}
        {rows.length > 0 && (
          <>
            <p>
              <strong>{rows[0].adapter}</strong>: {adapter}
            </p>
            <Plots rows={rows} />
            <div class="table">
              <table>
                <thead>
                  <tr>
                    {Object.keys(COLUMNS).map((heading) => (
                      <th key={heading}>{heading}</th>
                    ))}
                  </tr>
                </thead>
                <tbody>
                  {rows.map((row) => (
                    <tr key={row.name}>
                      {Object.entries(COLUMNS).map(([heading, cell]) => (
                        <td key={heading}>{cell(row)}</td>
                      ))}
                    </tr>
                  ))}
                </tbody>
              </table>
            </div>
          </>
        )}
      </main>
    </>
  );
}

render(<Page />, document.body.appendChild(document.createElement('div')));
