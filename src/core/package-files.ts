import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import embedded from '#embedded/package';

const facts: { version: string; profiles: Record<string, unknown> } = JSON.parse(embedded);

export const VERSION = facts.version;
/** The contents of firmware-profiles/, by name. */
export const SHIPPED_PROFILES = facts.profiles;

/** Where this code is. A CommonJS bundle has no URL of its own, and then it is the program's. */
export const moduleUrl = (): string => import.meta.url ?? pathToFileURL(resolve(process.argv[1] ?? 'program')).href;

/** A file that ships with the package, for the command and for messages. This module is two folders deep. */
export const packageFile = (path: string): string => fileURLToPath(new URL(`../../${path}`, moduleUrl()));
