import { InputError, placing } from '../base/errors.ts';
import { checkGeometry, type Geometry } from '../model/geometry.ts';
import { geometrySchema } from './geometry-schema.ts';
import { readGeopdes } from './geopdes.ts';
import { parseJson } from './json.ts';
import { readMfem } from './mfem.ts';
import { checkAgainst } from './schema-checking.ts';
import { decodeText } from './text.ts';

type Reader = (text: string) => Geometry;

function readJsonGeometry(text: string): Geometry {
  const document = parseJson(text);
  return placing(
    (place) => ({ ...place, line: document.lineOf(place.path ?? []) }),
    () => {
      const geometry = checkAgainst(geometrySchema, document.value);
      checkGeometry(geometry);
      return geometry;
    },
  );
}

/** The content decides the format, since extensions such as .txt say little. */
async function readerFor(text: string): Promise<Reader> {
  const start = /^[^\S\n]*([^\s#].{0,20})/m.exec(text)?.[1] ?? '';
  if (start.startsWith('<')) return (await import('./gismo.ts')).readGismo;
  if (/^[{/]/.test(start)) return readJsonGeometry;
  if (/^MFEM/i.test(start)) return readMfem;
  if (/^[+\d]/.test(start)) return readGeopdes;
  throw new InputError(
    start
      ? 'this is not a geometry in a known format: GeoPDEs, G+Smo XML, MFEM NURBS mesh or JSON'
      : 'the file is empty',
  );
}

/** Reads the content of a GeoPDEs, G+Smo, MFEM or JSON geometry file. `name` is used in error messages. */
export async function readGeometry(content: Uint8Array | string, name = 'geometry'): Promise<Geometry> {
  try {
    const text = decodeText(content);
    const geometry = (await readerFor(text))(text);
    checkGeometry(geometry);
    return geometry;
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.reason, { ...error.place, file: name }) : error;
  }
}
