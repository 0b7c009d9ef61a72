// A recording to CfRadial: node to-cfradial.mjs RECORDING OUT.nc
import { writeOutputs } from 'pulsepair';

const [recording = 'fixtures/rain', out = 'rain.nc'] = process.argv.slice(2);
const { dwells } = await writeOutputs(recording, { out, settings: { clutter: 'regression' } });
console.log(`${dwells} rays in ${out}`);
