import { a121Emulator } from './a121.js';
import { digitizerEmulator } from './digitizer.js';
import { hackrfEmulator } from './hackrf.js';
import { kld7Emulator } from './kld7.js';
import { rtlsdrEmulator } from './rtlsdr.js';

export const EMULATORS = [digitizerEmulator, a121Emulator, kld7Emulator, hackrfEmulator, rtlsdrEmulator];
