// Where today's code means to differ from the last release. The list starts empty again with each release.
// `covers` gets the tool's name, the parsed command line, and the release's result and today's.
export const CORRECTIONS = [
  {
    why: "The JSON of names has each name's variables too",
    covers: ({ name, before, now }) =>
      name === "names" && now.code === before.code && now.outcome[0] !== before.outcome[0] &&
      now.outcome[0].replace(/,"entries":.*\]/, "") === before.outcome[0],
  },
  {
    why: "In names, a template may end in /",
    covers: ({ name, before }) => name === "names" && /\/' has an empty part/.test(before.stderr),
  },
  {
    why: "split takes -n with --csv and --skip, and count takes --top with --merge",
    covers: ({ before }) =>
      /^split: --(csv|skip) works with|^count: --top and --merge exclude/.test(before.stderr),
  },
  {
    why: "split takes -l with -C, and so refuses it beside another mode only once the input is open",
    covers: ({ before, now }) =>
      /^split: .*--lines .*exclude/.test(before.stderr) &&
      (now.code !== 0 || before.stderr.includes("--line-bytes")),
  },
  {
    why: "count's saved totals say that they are incomplete",
    covers: ({ name, before, now }) =>
      name === "count" && now.outcome[0] !== before.outcome[0] && now.code === before.code &&
      now.outcome[0].replace(',"isIncomplete":true', "") === before.outcome[0],
  },
  {
    why: "An abbreviation of an earlier release has its meaning again",
    covers: ({ before }) => /option '--\S+' could be/.test(before.stderr),
  },
  {
    why: "count prints no total where nothing could be read",
    covers: ({ name, before, now }) =>
      name === "count" && before.code === 1 && now.code === 1 && !/^total|"totals"/m.test(now.outcome[0]),
  },
  {
    why: "copybench refuses an option that cannot apply",
    covers: ({ name, now }) => name === "copybench" && /--(buffers|jobs) is for a/.test(now.stderr),
  },
  {
    why: "copybench takes --files with --size, and a target folder",
    covers: ({ name, before }) =>
      name === "copybench" && /exclude each other|extra operand/.test(before.stderr),
  },
  {
    why: "What a CSV's header lacks is no separator",
    covers: ({ name, before }) => name === "fields" && /and the header 1;/.test(before.stderr),
  },
  {
    why: "A row of CSV with one empty cell is not printed as a blank line",
    covers: ({ name, before, now }) =>
      name === "fields" && now.outcome[0].replace(/^""$/gm, "") === before.outcome[0] &&
      now.code === before.code,
  },
];
