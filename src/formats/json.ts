import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import { InputError, type KeyPath } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { quoted } from '../base/wording.ts';
import { lineAt } from './text.ts';

export interface JsonDocument {
  value: unknown;
  /** The line of the value at `path`, or of the nearest one above it that exists. */
  lineOf(path: KeyPath): number;
}

const OPTIONS = { allowTrailingComma: true };

/** Refuses deep nesting before it can exhaust the stack, and repeated keys, of which one would be lost. */
function checkStructure(text: string): void {
  const open: Set<string>[] = [];
  const enter = (_offset: number, _length: number, line: number): void => {
    if (open.push(new Set()) <= LIMITS.nesting) return;
    throw new InputError(`the nesting is deeper than the limit of ${LIMITS.nesting}`, { line: line + 1 });
  };
  const leave = (): void => void open.pop();
  const onObjectProperty = (key: string, _offset: number, _length: number, line: number): void => {
    if (open.at(-1)?.has(key)) throw new InputError(`the key ${quoted(key)} is given twice`, { line: line + 1 });
    if (key.includes('\uFFFD'))
      throw new InputError(`the key ${quoted(key)} is not in UTF-8; save the file as UTF-8`, { line: line + 1 });
    open.at(-1)?.add(key);
  };
  visit(
    text,
    { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave, onObjectProperty },
    OPTIONS,
  );
}

/** Parses JSON with comments and trailing commas. */
export function parseJson(text: string): JsonDocument {
  checkStructure(text);
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, OPTIONS);
  if (errors.length || !root) {
    const { error, offset } = errors[0];
    const cause = printParseErrorCode(error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const found = text.slice(offset, offset + 20).split('\n')[0];
    throw new InputError(`not valid JSON: ${cause} at ${found ? quoted(found) : 'the end'}`, {
      line: lineAt(text, offset),
    });
  }
  const nearest = (path: KeyPath): Node => findNodeAtLocation(root, [...path]) ?? nearest(path.slice(0, -1));
  return { value: getNodeValue(root), lineOf: (path) => lineAt(text, nearest(path).offset) };
}
