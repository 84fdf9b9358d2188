// The last commit as users get it. It has a task of its own, since it needs git, npm, zsh and fish, and takes a while.
import { assertEquals, assertMatch } from "@std/assert";
import { dirname, toFileUrl } from "@std/path";
import { shellQuote } from "../../lib/text/escape.ts";
import { TOOL_NAMES } from "../../tools/tasks/permissions.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { prose } from "../support/data.ts";
import { assertSession, blocksOf } from "../support/examples.ts";
import { Sandbox } from "../support/sandbox.ts";

const { denoDir } = JSON.parse(
  new TextDecoder().decode(
    new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout,
  ),
);

/** A user with a home of their own, who has cloned the project and installed its commands. */
async function newUser() {
  const box = new Sandbox({ "home/.keep": "" });
  // `deno task` keeps an inherited INIT_CWD, and relative paths would then lead out of the sandbox.
  const prelude = `set -e; export npm_config_userconfig=\${npm_config_userconfig:-$HOME/.npmrc} DENO_DIR=${
    shellQuote(denoDir)
  }
    unset DENO_INSTALL_ROOT INIT_CWD; export HOME=$PWD/home; export PATH=$HOME/.deno/bin:${
    shellQuote(dirname(Deno.execPath()))
  }:$PATH`;
  async function succeeds(script) {
    const { code, stdout, stderr } = await box.shell(`${prelude}\n${script}`);
    assertEquals(code, 0, `${script}\n${stdout}${stderr}`);
    return stdout;
  }
  await succeeds(
    `git clone -q ${shellQuote(toFileUrl(projectPath("")).href)} clone; cd clone; deno task -q install`,
  );
  return { box, prelude, succeeds, [Symbol.dispose]: () => box[Symbol.dispose]() };
}

Deno.test("installed commands", async (test) => {
  using user = await newUser();
  const { box, succeeds } = user;

  await test.step("another program's file is neither replaced nor removed", async () => {
    box.write("root/bin/x-wc", "theirs");
    await succeeds(
      "cd clone/docs; ! deno task -q install --root ../../root --prefix x- cat wc; deno task -q install --root ../../root --prefix x- cat",
    );
    assertEquals(box.list("root/bin"), ["x-cat", "x-wc"]);
    await succeeds("cd clone; deno task -q uninstall --root ../root --prefix x-");
    assertEquals(await succeeds("find root -type f"), "root/bin/x-wc\n");
  });

  await test.step("they work without the checkout or any cache, beside a broken config", async () => {
    box.write("big", prose(50_000).repeat(4));
    box.write("deno.json", "{");
    box.write("n.toml", 'name = "a"\ncount = 1\n');
    const output = await succeeds(`rm -rf clone; export DENO_DIR=$PWD/empty-cache
      for tool in ${TOOL_NAMES.join(" ")}; do bl-$tool --version; done | wc -l
      cmp <(bl-grep -j2 -n cat big) <(grep -n cat big); cmp <(bl-wc -j2 big) <(wc big)
      cmp <(bl-count -j2 --total big cat) <(bl-count -j1 --total big cat)
      bl-cptest --verify big copy parallel >/dev/null; cat big | bl-logger log; cmp big log
      bl-copybench --size 1M --runs 1 --buffers 64K --vs 'cp {src} {dst}' --format csv --html page.html 2>/dev/null | wc -l
      bl-split -n 2 --filter 'wc -c' big | wc -l; bl-split -n 2 --gzip --manifest m.json big; bl-unsplit --check m.json
      bl-names n.toml; echo 日本 | bl-eol --to-encoding sjis | bl-wrap --encoding sjis -w 2`);
    assertEquals(output, `${TOOL_NAMES.length}\n10\n2\n2 parts: intact\na0.txt\n日\n本\n`);
    assertEquals(await succeeds("find empty-cache -path '*/npm/*' -type f"), "");
    assertEquals(await succeeds("grep -lE -e '--allow-(net|all|import)| -A ' home/.deno/bin/* || true"), "");
  });

  await test.step("bash completes options and their values", async () => {
    const complete = (words) =>
      succeeds(
        `. home/.deno/share/bash-completion/completions/bl-eol; COMP_WORDS=(bl-eol ${words}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
        _bl_eol; echo \${COMPREPLY[*]}`,
      );
    assertEquals([await complete("--to"), await complete("--to c"), await complete("--bom = r")], [
      "--to --to-encoding\n",
      "crlf cr\n",
      "remove\n",
    ]);
    await succeeds("for file in home/.deno/share/bash-completion/completions/*; do bash -n $file; done");
  });

  await test.step("fish does", async () => {
    const script =
      "for file in home/.deno/share/fish/vendor_completions.d/*; source $file; end; complete -C 'bl-eol --to c'";
    assertMatch(await succeeds(`fish -c ${shellQuote(script)} 2>&1`), /^cr\t.*\ncrlf\t.*\n$/);
  });

  await test.step("zsh does", async () => {
    box.write(
      "complete.zsh",
      String.raw`zmodload zsh/zpty; zpty shell zsh -fi
      zpty -w shell 'fpath+=(home/.deno/share/zsh/site-functions); autoload compinit; compinit -uD; bl-eol() { echo "got $* end" }'
      zpty -w shell $'bl-eol --final-n\t--bom r\t\nexit'
      zpty -r shell`,
    );
    assertMatch(await succeeds("zsh complete.zsh"), /got --final-newline --bom remove end/);
    await succeeds("for file in home/.deno/share/zsh/site-functions/*; do zsh -n $file; done");
  });
});

Deno.test("the package: its library has types, and its copy benchmark runs", async () => {
  using user = await newUser();
  const program = (type) =>
    `import { readLinesSync } from "@byteline/byteline";
    const lines: ${type}[] = readLinesSync({ text: "a\\r\\nb" }).toArray();\nconsole.log(lines.join());`;
  user.box.write("app/package.json", '{"type":"module"}');
  user.box.write("app/right.ts", program("string"));
  user.box.write("app/wrong.ts", program("number"));
  const output = await user.succeeds(
    `(cd clone; deno task -q pack ../app/byteline.tgz >/dev/null); rm -rf clone; cd app
    npm install --silent --offline ./byteline.tgz; deno run -q --check right.ts; deno check -q wrong.ts 2>&1 | grep -c TS2322 || true
    deno run -RWS node_modules/@byteline/byteline/tools/copybench.js --size 1M --runs 1 --buffers 64K`,
  );
  assertMatch(output, /^a,b\n1\n[^]*parallel 64 KiB[^]*Fastest: /);
});

Deno.test("every example in the README and the docs", async (test) => {
  using user = await newUser();
  const pages = [
    "README.md",
    ...user.box.list("clone/docs").filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
  ];
  // The suite runs the recipes; CI runs the suite; and the benchmarks take far too long.
  const runnable = (text) => text.replace(/^.* task (test|bench)\b.*$/gm, "");
  for (const page of pages.filter((name) => name !== "docs/recipes.md")) {
    await test.step(page, async () => {
      const markdown = user.box.text(`clone/${page}`);
      const inTables = markdown.match(/(?<=\| `)[^`]*\bbl-\w+ [^`]*(?=` +\|$)/gm) ?? [];
      for (const command of inTables) {
        await user.succeeds(`cd clone; git clean -qfdx; ${command.replaceAll("\\|", "|")}`);
      }
      for (const { language, text } of blocksOf(markdown)) {
        if (language === "sh") await user.succeeds(`cd clone; git clean -qfdx\n${runnable(text)}`);
        if (language === "console") await assertSession(user.box, text, `${user.prelude}; cd clone`);
      }
    });
  }
});
