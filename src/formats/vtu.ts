// VTK's XML format for unstructured grids, with the arrays appended as raw little-endian bytes.
import { sum } from '../base/lists.ts';

export interface VtuArray {
  /** One of our own names, so it needs no escaping. */
  name: string;
  components: readonly string[];
  values: Float64Array | Int32Array | Uint8Array;
}

export interface VtuMesh {
  /** [point][3] */
  points: Float64Array;
  /** Of the cells: lines, quadrilaterals or hexahedra. */
  dimension: number;
  /** [cell][corner], in VTK's order. */
  corners: Int32Array;
  pointData: readonly VtuArray[];
  cellData: readonly VtuArray[];
}

const CELL_TYPES = [1, 3, 9, 12];

export function writeVtu({ points, dimension, corners, pointData, cellData }: VtuMesh): Uint8Array<ArrayBuffer> {
  const cells = corners.length / 2 ** dimension;
  const blocks: Uint8Array[] = [];
  const tag = ({ name, components, values }: VtuArray): string => {
    const offset = sum(blocks.map(({ length }) => length));
    const header = new Uint8Array(BigUint64Array.of(BigInt(values.byteLength)).buffer);
    blocks.push(header, new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
    const type = values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
    const names = components.map((component, i) => ` ComponentName${i}="${component}"`).join('');
    return `<DataArray type="${type}" Name="${name}" NumberOfComponents="${components.length || 1}"${names} format="appended" offset="${offset}"/>`;
  };
  const section = (name: string, arrays: readonly VtuArray[]): string =>
    [`<${name}>`, ...arrays.map(tag), `</${name}>`].join('\n');
  const head = [
    '<?xml version="1.0"?>',
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
    `<UnstructuredGrid><Piece NumberOfPoints="${points.length / 3}" NumberOfCells="${cells}">`,
    section('PointData', pointData),
    section('CellData', cellData),
    section('Points', [{ name: 'points', components: ['x', 'y', 'z'], values: points }]),
    section('Cells', [
      { name: 'connectivity', components: [], values: corners },
      { name: 'offsets', components: [], values: new Int32Array(cells).map((_, i) => (i + 1) * 2 ** dimension) },
      { name: 'types', components: [], values: new Uint8Array(cells).fill(CELL_TYPES[dimension]) },
    ]),
    '</Piece></UnstructuredGrid>',
    '<AppendedData encoding="raw">\n_',
  ].join('\n');
  const encoder = new TextEncoder();
  const parts = [encoder.encode(head), ...blocks, encoder.encode('\n</AppendedData>\n</VTKFile>\n')];
  const file = new Uint8Array(sum(parts.map(({ length }) => length)));
  parts.reduce((at, part) => {
    file.set(part, at);
    return at + part.length;
  }, 0);
  return file;
}
