// Where today's code means to differ from the last release. The list starts empty again with each release.
// `covers` gets the tool's name, the parsed command line, and the release's result and today's.
export const CORRECTIONS = [
  {
    why: "An abbreviation of an earlier release has its meaning again",
    covers: ({ before }) => /option '--\S+' could be/.test(before.stderr),
  },
];
