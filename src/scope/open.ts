import { accessSync, constants } from 'node:fs';
import * as z from 'zod';
import { InputError, unwritable } from '../core/errors.js';
import { isFolder } from '../core/paths.js';
import { radarOf } from '../profile/radar.js';
import { validate } from '../profile/validate.js';
import type { ByteSource } from '../sources/byte-source.js';
import { isReadOnce, openBytes, type SourceInput } from '../sources/open.js';
import { pathSchema, type SourceOptions, sourceOptionsSchema, warningsTo } from '../sources/options.js';
import { ScopeSession } from './session.js';

export const USUAL_PORT = 8750;
export const portSchema = z.int().min(0).max(65_535);

export interface ScopeOptions extends Omit<SourceOptions, 'ready' | 'realtime'> {
  /** On loopback. 0 takes any that is free. */
  readonly port?: number;
  /** The folder in which the page's Record button writes. By default, the working one. */
  readonly recordTo?: string | URL;
}

export interface Scope {
  readonly url: string;
  /** Resolves when the source has ended or failed. The page stays up, and says so, until `close`. */
  readonly ended: Promise<void>;
  close(): Promise<void>;
}

const optionsSchema = sourceOptionsSchema
  .omit({ ready: true, realtime: true })
  .extend({ port: portSchema.default(USUAL_PORT), recordTo: pathSchema.default('.') });

function checkRecordable(folder: string): void {
  if (!isFolder(folder))
    throw new InputError(`There is no folder ${folder} to record to. Make it, or change --record-to.`);
  try {
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw unwritable(folder, error);
  }
}

/** `opener` is called again at each end of a recording that `canLoop`. */
export async function startScope(
  opener: (options: SourceOptions) => Promise<ByteSource>,
  canLoop: boolean,
  options: ScopeOptions,
): Promise<Scope> {
  const { port, recordTo: folder } = validate(optionsSchema, options, 'The options of openScope');
  if (folder !== '.') checkRecordable(folder);
  const reconnectSeconds = options.reconnectSeconds ?? Number.POSITIVE_INFINITY;
  const open = () => opener({ ...options, reconnectSeconds, realtime: true });
  const source = await open();
  const session = new ScopeSession(source, {
    reopen: canLoop ? open : undefined,
    folder,
    onWarning: warningsTo(options),
  });
  try {
    radarOf(source.settings, source.feed.name, source.feed.hints);
    const server = await (await import('./server.js')).serveScope(session, port);
    return { url: server.url, ended: session.run(), close: () => server.close().finally(() => session.close()) };
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** `pulsepair scope`, from code. */
export const openScope = (input: SourceInput, options: ScopeOptions = {}): Promise<Scope> =>
  startScope((chosen) => openBytes(input, chosen), !isReadOnce(input), options);
