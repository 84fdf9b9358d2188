// Where today's code means to differ from the last release. The list starts empty again with each release.
// `covers` gets the parsed command line, and the release's exit code, stderr and outcome.
export const CORRECTIONS = [];
