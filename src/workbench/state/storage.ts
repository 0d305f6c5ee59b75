// Keeps the open project across reloads, and packs it into links.
import { get, set } from 'idb-keyval';
import { LIMITS } from '../../base/limits.ts';
import type { Project } from './project.ts';

const KEY = 'knotwork project, version 1';
const LINK_PREFIX = '#project=';
/** What mail and chat programs reliably pass on. */
const LONGEST_LINK = 8000;

/** The tab's own copy is written at once; the lasting one has room for large geometries. Rejects if neither could be. */
export async function remember(project: Project): Promise<void> {
  let kept = false;
  try {
    sessionStorage.removeItem(KEY);
    sessionStorage.setItem(KEY, JSON.stringify(project));
    kept = true;
  } catch {
    // It is too large, or storage is switched off.
  }
  await (async () => set(KEY, project))().catch((error: unknown) => {
    if (!kept) throw error;
  });
}

export async function recall(): Promise<Project | undefined> {
  try {
    const project = (JSON.parse(sessionStorage.getItem(KEY) ?? 'null') ?? (await get(KEY))) as Project | undefined;
    return typeof project?.text === 'string' ? project : undefined;
  } catch {
    return undefined;
  }
}

export async function linkTo(file: string): Promise<string> {
  const packed = await new Response(
    new Blob([file]).stream().pipeThrough(new CompressionStream('deflate')),
  ).arrayBuffer();
  if (packed.byteLength > 0.75 * LONGEST_LINK)
    throw new Error('This model is too large for a link. Save it, and send the file.');
  const text = btoa(String.fromCharCode(...new Uint8Array(packed)))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');
  return new URL(LINK_PREFIX + text, location.href).href;
}

/** The project file in the page's address, which is cleared, so that a reload keeps later changes. */
export async function takeLinkedFile(): Promise<File | undefined> {
  if (!location.hash.startsWith(LINK_PREFIX)) return undefined;
  const text = location.hash.slice(LINK_PREFIX.length);
  history.replaceState(null, '', location.pathname + location.search);
  try {
    // Deflate expands a thousandfold at most.
    if (text.length > LIMITS.fileBytes / 1000) throw new Error();
    const packed = Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (letter) =>
      letter.charCodeAt(0),
    );
    return new File(
      [await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream('deflate'))).blob()],
      'the link',
    );
  } catch {
    throw new Error('The link is damaged or cut short.');
  }
}
