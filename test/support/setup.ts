import fc from 'fast-check';

fc.configureGlobal({ seed: 20121029, numRuns: 60 });

// Node reads these certificates as it starts, which can take as long as a short command. No test uses TLS.
delete process.env.NODE_EXTRA_CA_CERTS;
