import { randomUUID } from 'node:crypto';
import { access, constants, mkdir, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError, messageOf } from '../base/errors.ts';
import { checkFileSize } from '../formats/text.ts';
import type { Platform } from '../problem/platform.ts';
import { nodeDevice } from './dawn.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  EEXIST: 'a file has that name',
  ENOSPC: 'the disk is full',
};

function causeOf(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    const found = await stat(path);
    if (found.isCharacterDevice() || found.isBlockDevice()) throw new Error('it is a device');
    checkFileSize(found.size);
    return await readFile(path);
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${causeOf(error)}`);
  }
}

/** Fails early, so that no solve is wasted on a result that cannot be saved. */
export async function checkWritable(path: string): Promise<void> {
  try {
    await access(dirname(path), constants.W_OK);
    const found = await stat(path).catch(() => null);
    if (found && !found.isFile()) throw new Error('it is not a plain file');
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${causeOf(error)}`);
  }
}

export async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true }).catch((error: unknown) => {
    throw new InputError(`cannot make the folder ${path}: ${causeOf(error)}`);
  });
}

/** The file has either its old content or all of the new. */
export async function writeAtomically(path: string, parts: Iterable<Uint8Array | string>): Promise<void> {
  await checkWritable(path);
  const target = await realpath(path).catch(() => path);
  const draft = join(dirname(target), `.knotwork-${randomUUID()}`);
  try {
    const file = await open(draft, 'wx');
    try {
      for (const part of parts) await file.writeFile(part);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw new Error(`cannot write ${path}: ${causeOf(error)}`);
  }
}

/** Paths in a problem are relative to `folder`. */
export function nodePlatform(folder = '.'): Platform {
  return {
    device: nodeDevice,
    async read(path) {
      const name = isAbsolute(path) ? path : join(folder, path);
      return { content: await readBytes(name), name };
    },
    adapterAdvice:
      'on Debian, a software one comes with: apt-get install libegl1 libgles2 libgl1-mesa-dri libegl-mesa0',
  };
}
