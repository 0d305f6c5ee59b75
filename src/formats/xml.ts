import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { InputError, messageOf } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { lineAt, Words } from './text.ts';

export interface XmlElement {
  name: string;
  attributes: Partial<Record<string, string>>;
  children: XmlElement[];
  text: string;
  line(): number;
}

type ParsedNode = Record<string | symbol, unknown>;

function toElements(nodes: ParsedNode[], source: string): XmlElement[] {
  return nodes.flatMap((node) => {
    const name = Object.keys(node).find((key) => key !== ':@');
    if (!name || name === '#text') return [];
    const content = node[name] as ParsedNode[];
    const { startIndex = 0 } = (node[XMLParser.getMetaDataSymbol() as symbol] ?? {}) as { startIndex?: number };
    return {
      name,
      attributes: (node[':@'] ?? {}) as Record<string, string>,
      children: toElements(content, source),
      text: content.map((child) => child['#text'] ?? '').join(' '),
      line: () => lineAt(source, startIndex),
    };
  });
}

/** The top-level elements. Entities are never expanded, and a comment may precede the XML declaration. */
export function parseXml(text: string): XmlElement[] {
  const source = text.replace(/<\?xml\s[^<>]*\?>/i, (declaration) => declaration.replace(/[^\n]/g, ' '));
  const verdict = XMLValidator.validate(source);
  if (verdict !== true)
    throw new InputError(`not well-formed XML: ${verdict.err.msg.slice(0, 200)}`, { line: verdict.err.line });
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    ignorePiTags: true,
    captureMetaData: true,
    maxNestedTags: LIMITS.nesting,
  });
  try {
    return toElements(parser.parse(source), source);
  } catch (error) {
    throw new InputError(`cannot read the XML: ${messageOf(error)}`);
  }
}

export function failAt(element: XmlElement, reason: string): never {
  throw new InputError(reason, { line: element.line() });
}

export function childrenNamed(element: XmlElement, name: string): XmlElement[] {
  return element.children.filter((child) => child.name === name);
}

export function childNamed(element: XmlElement, name: string): XmlElement {
  return childrenNamed(element, name)[0] ?? failAt(element, `<${element.name}> has no <${name}>`);
}

export function wordsOf(element: XmlElement): Words {
  return new Words(element.text, element.line);
}

export function numbersOf(element: XmlElement): number[] {
  const words = wordsOf(element);
  return words.rest(() => words.number(`<${element.name}>`));
}

export function integerAttribute(element: XmlElement, name: string): number {
  const value = element.attributes[name]?.trim() ?? '';
  return /^\d+$/.test(value)
    ? Number(value)
    : failAt(element, `<${element.name}> needs a whole number as its "${name}"`);
}
