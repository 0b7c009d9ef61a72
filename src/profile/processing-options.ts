import { settingsSchema } from './settings.js';
import { validate } from './validate.js';

/** The options of operators and detectors are settings by name, and a source's whole `settings` may be passed. */
export function checkProcessingOptions(taker: string, options: unknown): void {
  validate(settingsSchema, options, `The options of ${taker}`);
}
