import { InputError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { quoted } from '../base/wording.ts';

export function checkFileSize(bytes: number): void {
  if (bytes > LIMITS.fileBytes)
    throw new InputError(`the file is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`);
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : 'utf-8';
}

/** A file's text, from UTF-8 or UTF-16, without its byte-order mark and with plain line ends. */
export function decodeText(content: Uint8Array | string): string {
  checkFileSize(content.length);
  const text = typeof content === 'string' ? content : new TextDecoder(encodingOf(content)).decode(content);
  if (text.includes('\0')) throw new InputError('this is not a text file in UTF-8 or UTF-16');
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

/** The line, counted from 1, that holds the character at `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** The value of a decimal number, Fortran exponents included; NaN for anything else. */
export function numberIn(word: string): number {
  const value = /^[+-]?(\d+(\.\d*)?|\.\d+)([de][+-]?\d+)?$/i.test(word) ? Number(word.replace(/d/i, 'e')) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

/** Reads a text word by word, passing over `#` comments, and names the line of any fault. */
export class Words {
  private readonly text: string;
  private readonly firstLine: () => number;
  private readonly pattern = /#[^\n]*|[^\s#]+/g;
  private upcoming: RegExpExecArray | null = null;
  private lastOffset = 0;

  constructor(text: string, firstLine = (): number => 1) {
    this.text = text;
    this.firstLine = firstLine;
    this.advance();
  }

  private advance(): void {
    do this.upcoming = this.pattern.exec(this.text);
    while (this.upcoming?.[0].startsWith('#'));
  }

  get done(): boolean {
    return !this.upcoming;
  }

  /** The next word in lower case, without taking it. */
  peek(): string {
    return this.upcoming?.[0].toLowerCase() ?? '';
  }

  /** Refuses the file at the word last taken. */
  fail(reason: string): never {
    throw new InputError(reason, { line: this.firstLine() + lineAt(this.text, this.lastOffset) - 1 });
  }

  word(what: string): string {
    if (!this.upcoming) this.fail(`expected ${what}, but there is no more`);
    const [word] = this.upcoming;
    this.lastOffset = this.upcoming.index;
    this.advance();
    return word;
  }

  keyword(expected: string): void {
    const word = this.word(`"${expected}"`);
    if (word.toLowerCase() !== expected.toLowerCase()) this.fail(`expected "${expected}", but found ${quoted(word)}`);
  }

  number(what: string): number {
    const word = this.word(what);
    const value = numberIn(word);
    if (Number.isNaN(value)) this.fail(`expected a number for ${what}, but found ${quoted(word)}`);
    return value;
  }

  integer(what: string, least = 0, most = 2 ** 31): number {
    const value = this.number(what);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    return this.fail(
      `${what} must be a whole number from ${least}${most < 2 ** 31 ? ` to ${most}` : ' up'}, not ${value}`,
    );
  }

  /** Reads `count` items one at a time, so that a false count allocates nothing. */
  repeat<T>(count: number, read: (index: number) => T): T[] {
    const items: T[] = [];
    while (items.length < count) items.push(read(items.length));
    return items;
  }

  numbers(count: number, what: string): number[] {
    return this.repeat(count, () => this.number(what));
  }

  /** Whether the next word stands on the line of the word last taken. */
  get lineGoesOn(): boolean {
    return this.upcoming !== null && !this.text.slice(this.lastOffset, this.upcoming.index).includes('\n');
  }

  /** Reads items up to the end of the line on which the first one stands. */
  line<T>(read: () => T): T[] {
    const items = [read()];
    while (this.lineGoesOn) items.push(read());
    return items;
  }

  rest<T>(read: () => T): T[] {
    const items: T[] = [];
    while (!this.done) items.push(read());
    return items;
  }
}
