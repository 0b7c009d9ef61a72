/** Text that tools/embed.js builds into the code, so that a bundler takes it along: see "imports" in package.json. */
declare const text: string;
export default text;
