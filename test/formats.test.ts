import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeCsv } from '../src/formats/csv.ts';
import { buildModel, modelMeasure } from '../src/model/model.ts';
import { InputError, readGeometry, solve } from '../src/node.ts';
import { expectClose } from './support/checks.ts';
import { ROOT } from './support/command.ts';
import { quarterAnnulus } from './support/shapes.ts';

const w = Math.SQRT1_2;
const mfemTopology = `MFEM NURBS mesh v1.0
dimension\n2\nelements\n1\n1 3 0 1 2 3
boundary\n2\n7 1 3 0\n8 1 1 2
edges\n4\n0 0 1\n0 3 2\n1 0 3\n1 1 2
vertices\n4`;
const mfemKnots = 'knotvectors\n2\n1 2 0 0 1 1\n2 3 0 0 0 1 1 1';

/** The quarter annulus, with the labels of its inner and outer arcs. */
const FILES = {
  GeoPDEs: [
    `# nurbs mesh v.2.1\n2 2 1 0 1\nPATCH 1\n1 2\n2 3\n0 0 1 1\n0 0 0 1 1 1
1 2 ${w} ${2 * w} 0 0\n0 0 ${w} ${2 * w} 1 2\n1 1 ${w} ${w} 1 1
SUBDOMAIN 1\n1\nBOUNDARY 7\n1\n1 1\nBOUNDARY 8\n1\n1 2\n`,
    { label: 7 },
    { label: 8 },
  ],
  'G+Smo': [
    `<?xml version="1.0"?>\n<xml><Geometry type="TensorNurbs2" id="0"><Basis type="TensorNurbsBasis2"><Basis type="TensorBSplineBasis2">
<Basis type="BSplineBasis" index="0"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
<Basis type="BSplineBasis" index="1"><KnotVector degree="2">0 0 0 1 1 1</KnotVector></Basis></Basis>
<weights>1 1 ${w} ${w} 1 1</weights></Basis><coefs geoDim="3">1 0 0 2 0 0 1 1 0 2 2 0 0 1 0 0 2 0</coefs></Geometry></xml>`,
    { side: 'u0' },
    { side: 'u1' },
  ],
  'MFEM with patches': [
    `${mfemTopology}\npatches\n${mfemKnots}\ndimension\n2\ncontrolpoints_cartesian\n1 0 1\n2 0 1\n1 1 ${w}\n2 2 ${w}\n0 1 1\n0 2 1\n`,
    { label: 7 },
    { label: 8 },
  ],
  'MFEM with global numbering': [
    `${mfemTopology}\n${mfemKnots}\nweights\n1 1 1 1 ${w} ${w}
FiniteElementSpace\nFiniteElementCollection: NURBS\nVDim: 2\nOrdering: 1\n1 0\n2 0\n0 2\n0 1\n1 1\n2 2\n`,
    { label: 7 },
    { label: 8 },
  ],
  JSON: [
    `// a comment\n${JSON.stringify({ patches: [quarterAnnulus], labels: { 7: [{ side: 'u0' }] } })}`,
    { label: 7 },
    { side: 'u1' },
  ],
};

describe.each(Object.entries(FILES))('a %s file', (_, [text, inner, outer]) => {
  test('gives the logarithm between two arcs', async () => {
    const result = await solve({
      geometry: await readGeometry(text),
      space: { degree: 4, subdivide: 8 },
      physics: { type: 'poisson' },
      boundary: [
        { on: inner, value: 0 },
        { on: outer, value: 1 },
      ],
    });
    expectClose([result.measure, result.evaluate([1, 1]).value], [0.75 * Math.PI, 0.5], 1e-5);
  });

  test('reads the same as Windows saves it', async () => {
    const windows = `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    for (const encoding of ['utf8', 'utf16le'])
      expect(await readGeometry(Buffer.from(windows, encoding))).toEqual(await readGeometry(text));
  });

  test('is refused by name wherever it is cut off before its points end', async () => {
    for (let end = 0; end < 0.7 * text.length; end += 7) {
      const error = await readGeometry(text.slice(0, end), 'part.txt').catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/^part.txt/);
    }
  });
});

test('a bad number is refused with its line', async () => {
  await expect(readGeometry(FILES.GeoPDEs[0].replace('0 0 1 1', '0 0 1,0 1'), 'ring.txt')).rejects.toThrow(
    /^ring.txt:6: .*"1,0"/,
  );
});

test('text stays text in CSV', () => {
  expect(writeCsv([{ name: '=1+1', note: 'a "b", c', value: -1, none: null }])).toBe(
    `name,note,value,none\n'=1+1,"a ""b"", c",-1,\n`,
  );
});

const OTHERS = join(ROOT, '../shared/geometry');
describe.skipIf(!existsSync(OTHERS))("other programs' own files, if they are at hand", () => {
  test.each([
    ['geopdes/geo_thick_ring.txt', 0.75 * Math.PI],
    ['geopdes/geo_sphere.txt', (4 / 3) * Math.PI],
    ['geopdes/geo_fichera.txt', 7],
    ['gismo/cube.xml', 27],
    ['mfem/two-cubes-nurbs-rot.mesh', 2],
  ])('%s has its measure', async (name, measure) => {
    expectClose(modelMeasure(buildModel(await readGeometry(readFileSync(join(OTHERS, name))))), measure, 1e-6);
  });
});
