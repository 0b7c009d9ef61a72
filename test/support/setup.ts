import fc from 'fast-check';

fc.configureGlobal({ seed: 20121029, numRuns: 60 });
