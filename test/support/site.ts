import { join } from 'node:path';
import { preview } from 'vite';
import { ROOT } from './command.ts';

/** Serves a built folder below a path of its own, as any static host might. */
export async function serve(folder = join(ROOT, 'dist/site')) {
  const server = await preview({
    configFile: false,
    logLevel: 'error',
    base: '/some/folder/',
    appType: 'mpa',
    build: { outDir: folder },
    preview: { host: '127.0.0.1', port: 0 },
  });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}
