import { createRequire } from 'node:module';
import { InputError } from '../core/errors.js';
import { moduleUrl } from '../core/package-files.js';

const notInstalled = (name: string, user: string, cause: unknown): InputError =>
  new InputError(
    `${user} needs the package ${name}, which is missing or was not built for this machine. Run \`npm install ${name}\` beside pulsepair.`,
    { cause },
  );

/** Loads a native package that an installation may lack, out of any bundler's sight. `user` names what needs it. */
export function optionalPackage<Exports>(name: string, user: string): Exports {
  try {
    return createRequire(moduleUrl())(name);
  } catch (cause) {
    throw notInstalled(name, user, cause);
  }
}
