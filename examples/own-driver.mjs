// Your own driver to a capture. A timer stands in for the device: a CW radar whose target comes closer.
import { capture } from 'pulsepair';

let timer;
const driver = {
  name: 'bench radar',
  settings: { format: 'ci16_le', frequencyHz: 24e9, sampleRateHz: 8000, gates: 1 },
  start(sink) {
    let sample = 0;
    timer = setInterval(() => {
      const block = new Int16Array(2 * 160);
      for (let k = 0; k < block.length; k += 2) {
        const phase = (2 * Math.PI * 480 * sample++) / 8000;
        block.set([9000 * Math.cos(phase), 9000 * Math.sin(phase)], k);
      }
      sink.samples(block);
    }, 20);
  },
  close: () => clearInterval(timer),
};

const { paths, samples } = await capture(driver, { out: 'bench', durationSeconds: 0.5, process: 'bench.csv' });
console.log(`${samples} samples in ${paths[0]}`);
