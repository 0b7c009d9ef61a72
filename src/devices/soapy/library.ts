// SoapySDR's C interface, version 0.8, through koffi.
import { FaultError, InputError } from '../../core/errors.js';
import { optionalPackage } from '../optional.js';

const NAMES: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['libSoapySDR.0.8.dylib', '/opt/homebrew/lib/libSoapySDR.0.8.dylib', '/usr/local/lib/libSoapySDR.0.8.dylib'],
  win32: ['SoapySDR.dll'],
};
const LOG_WARNINGS = 4;

/** What is used of the package, whose own types an installation without it would lack. */
interface Koffi {
  load(name: string): { func(declaration: string): (...values: unknown[]) => unknown };
  struct(name: string, members: Record<string, string>): unknown;
  decode(pointer: unknown, type: string, count: number): unknown;
  address(bytes: Uint8Array): bigint;
}

interface Kwargs {
  readonly size: number;
  readonly keys: unknown;
  readonly vals: unknown;
}

export class Library {
  readonly koffi: Koffi;
  private readonly library: ReturnType<Koffi['load']>;
  private readonly functions = new Map<string, (...values: unknown[]) => unknown>();

  constructor(private readonly user: string) {
    this.koffi = optionalPackage<Koffi>('koffi', user);
    this.library = this.load(NAMES[process.platform] ?? ['libSoapySDR.so.0.8']);
    this.koffi.struct('Range', { minimum: 'double', maximum: 'double', step: 'double' });
    this.koffi.struct('Kwargs', { size: 'size_t', keys: 'void *', vals: 'void *' });
    this.unchecked('void SoapySDR_setLogLevel(int)', LOG_WARNINGS);
  }

  /** `declaration` is the function's own, in C. */
  unchecked<Result>(declaration: string, ...values: unknown[]): Result {
    const known = this.functions.get(declaration) ?? this.library.func(declaration);
    this.functions.set(declaration, known);
    return known(...values) as Result;
  }

  /** A module's exception is kept for the thread, and cleared by the next call. */
  call<Result>(declaration: string, ...values: unknown[]): Result {
    const result = this.unchecked<Result>(declaration, ...values);
    const error = this.unchecked<string | null>('const char *SoapySDRDevice_lastError()');
    if (error) throw new FaultError(`${this.user}: ${error.slice(0, 300).replace(/\.?\s*$/, '.')}`);
    return result;
  }

  /** For a function that returns a list of `type`, and its length through its last parameter. */
  list<Entry>(type: string, declaration: string, ...values: unknown[]): Entry[] {
    const length = [0];
    const pointer = this.call(declaration, ...values, length);
    return length[0] > 0 ? Array.from(this.koffi.decode(pointer, type, Number(length[0])) as Entry[]) : [];
  }

  /** The arguments of each device that the modules find. */
  enumerate(args: string): Record<string, string>[] {
    const found = this.list<Kwargs>(
      'Kwargs',
      'void *SoapySDRDevice_enumerateStrArgs(const char *, _Out_ size_t *)',
      args,
    );
    return found.map(({ size, keys, vals }) => {
      const [names, values] = [keys, vals].map(
        (texts) => this.koffi.decode(texts, 'const char *', Number(size)) as string[],
      );
      return Object.fromEntries(names.map((name, k) => [name, values[k]]));
    });
  }

  private load(names: readonly string[]): ReturnType<Koffi['load']> {
    for (const name of names) {
      try {
        return this.koffi.load(name);
      } catch {
        // It may be in the next place.
      }
    }
    throw new InputError(
      `${this.user} needs SoapySDR 0.8 and your receiver's module. On Debian: apt install libsoapysdr0.8 soapysdr0.8-module-NAME`,
    );
  }
}
