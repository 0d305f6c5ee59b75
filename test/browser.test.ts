// The library in headless Chromium, whose adapter has WebGPU's default limits and timestamps.
import { createServer } from 'vite';
import { afterAll, expect, test } from 'vitest';
import { launchChromium } from './support/browser.ts';
import { expectClose } from './support/checks.ts';
import { ROOT } from './support/command.ts';

const optimizeDeps = { entries: ['src/index.ts'] };
const server = await (
  await createServer({
    configFile: false,
    root: ROOT,
    logLevel: 'error',
    optimizeDeps,
    server: { host: '127.0.0.1', port: 0, watch: null },
  })
).listen();
const browser = await launchChromium();
const page = await browser.newPage();
await page.goto(`${server.resolvedUrls.local[0]}test/support/blank.html`);
afterAll(async () => {
  await browser.close();
  await server.close();
});

// As text, so that the test runner leaves the imports alone.
const inPage = (code: string) => page.evaluate(`(async () => { ${code} })()`);

test.each(['matrix-free', 'assembled'])('a fetched geometry is solved on WebGPU, %s', async (operator) => {
  const result = await inPage(`
    const { solve } = await import('/src/index.ts');
    return JSON.parse(JSON.stringify(await solve({
      geometry: '/examples/geometry/plate-with-hole.json',
      space: { degree: 3, subdivide: 16 },
      physics: { type: 'elasticity', plane: 'stress', youngsModulus: 100, poissonRatio: 0 },
      boundary: [{ on: 'all', displacement: ['0.01 * x', '0.02 * y'] }],
      solver: { operator: '${operator}' },
      probes: { inside: [2, 1] },
    }, { backend: 'webgpu' })));`);
  expect(result).toMatchObject({ backend: 'webgpu', precision: 'f32', adapter: expect.any(String) });
  expectClose(result.probes.inside.stress, [1, 2, 0], 1e-4);
});

test('the benchmark uses timestamps where there are some', async () => {
  const row = await inPage(`
    const [{ benchCases }, { measureCase }, { BROWSER }] = await Promise.all(
      ['bench/cases', 'bench/measure', 'problem/platform'].map((name) => import('/src/' + name + '.ts')));
    return measureCase(benchCases(['size'])[0], null, { backend: 'webgpu' }, BROWSER);`);
  expect(row.timer).toBe('timestamps');
  expect(row.unknowns / row.unknownsPerSecond).toBeLessThan(row.totalSeconds);
});
