// The last commit as users get it. It has a task of its own, since it needs git, npm, zsh and fish, and takes a while.
import { assertEquals, assertLess, assertMatch } from "@std/assert";
import { dirname, toFileUrl } from "@std/path";
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath, TOOL_NAMES } from "../../tools/tasks/project.ts";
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
    unset -f bl; unset DENO_INSTALL_ROOT INIT_CWD; export HOME=$PWD/home; export PATH=$HOME/.deno/bin:${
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
    assertEquals(box.list("root/bin"), ["x", "x-cat", "x-wc"]);
    await succeeds("cd clone; deno task -q uninstall --root ../root --prefix x-");
    assertEquals(await succeeds("find root -type f"), "root/bin/x-wc\n");
  });

  await test.step("they work without the checkout or any cache, beside a broken config", async () => {
    box.write("big", prose(50_000).repeat(4));
    await succeeds("cd clone; deno task -q install --sandbox --root ../sandboxed cat setkey");
    box.write("deno.json", "{");
    box.write("n.toml", 'name = "a"\ncount = 1\n');

    const output = await succeeds(`rm -rf clone; export DENO_DIR=$PWD/empty-cache
      for tool in ${TOOL_NAMES.join(" ")}; do bl-$tool --version; done | wc -l
      cmp <(bl-grep -j2 -n cat big) <(grep -n cat big); cmp <(bl-wc -j2 big) <(wc big)
      cmp <(bl-count -j2 --total big cat) <(bl-count -j1 --total big cat)
      bl-cptest --verify big copy parallel >/dev/null; cat big | bl-logger log; cmp big log
      bl-copybench --size 1M --runs 1 --strategies block,parallel --buffers 64K --vs 'cp {src} {dst}' --format csv --html page.html 2>/dev/null | wc -l
      bl-split -n 2 --filter 'wc -c' big | wc -l; bl-split -n 2 --gzip --manifest m.json big; bl-unsplit --check m.json
      bl-copy -r -j2 home/.deno/share copied >/dev/null; diff -r home/.deno/share copied
      echo 'Привет, мир, как дела у тебя сегодня' | iconv -t cp1251 | bl grep -o мир 2>/dev/null
      for file in k.toml k.yaml k.env ssh_config; do bl-setkey --add $file Port 1; done; cat k.* ssh_config | wc -l
      bl-names n.toml; echo 日本 | bl-eol --to-encoding sjis | bl-wrap --encoding sjis -w 2`);
    assertEquals(output, `${TOOL_NAMES.length}\n6\n2\n2 parts: intact\nмир\n4\na0.txt\n日\n本\n`);
    assertEquals(await succeeds("find empty-cache -path '*/npm/*' -type f"), "");
    assertEquals(await succeeds("grep -lE -e '--allow-(net|import)' home/.deno/bin/* || true"), "");
    assertEquals(await succeeds("grep -lE -e '--allow-(all|ffi)| -A ' sandboxed/bin/* || true"), "");
  });

  await test.step("the output is still checked, and the system's files open", async () => {
    box.write("own", "text\n");
    assertMatch(
      await succeeds("! bl-cat own 2>&1 >> own; ! bl-cat 2>&1 < own >> own"),
      /^(.*is also the output\n){2}$/,
    );
    assertMatch(
      await succeeds("bl-grep Name /proc/self/status; ! sandboxed/bin/bl cat /proc/self/status 2>&1"),
      /^Name.*\ncat: .*--allow-all/,
    );
  });

  await test.step("bl lists every tool, and completes them", async () => {
    assertEquals((await succeeds("bl")).match(/(?<=^ {2})\w+/gm).sort(), TOOL_NAMES.toSorted());
    const script = `. home/.deno/share/bash-completion/completions/bl
      COMP_WORDS=(bl cop); COMP_CWORD=1; _bl; echo \${COMPREPLY[*]}
      COMP_WORDS=(bl eol --to c); COMP_CWORD=3; _bl; echo \${COMPREPLY[*]}
      fish -c 'source home/.deno/share/fish/vendor_completions.d/bl.fish; complete -C "bl uns"; complete -C "bl eol --to crl"' | cut -f1`;
    assertMatch(await succeeds(script), /^(copy\w* ?){2}\ncrlf cr\nunsplit\ncrlf\n$/);
  });

  await test.step("bl gives a tool's help, and suggests the tool for a slip", async () => {
    assertEquals(
      await succeeds("bl help grep; bl help; bl wc -h"),
      await succeeds("bl-grep --help; bl; bl-wc --help"),
    );
    const slips = { gerp: "grep", grp: "grep", grap: "grep", tails: "tail", "help spilt": "split" };
    for (const [typed, meant] of Object.entries(slips)) {
      assertMatch(
        await succeeds(`bl ${typed} 2>&1 || echo $?`),
        new RegExp(`did you mean '${meant}'.*\n2\n$`),
      );
    }
    assertEquals(await succeeds("! bl make 2>&1"), "bl: there is no tool 'make' (see --help)\n");
  });

  await test.step("help is completed, and a tool after it", async () => {
    const script = `. home/.deno/share/bash-completion/completions/bl
      COMP_WORDS=(bl he); COMP_CWORD=1; _bl; echo \${COMPREPLY[*]}
      COMP_WORDS=(bl help gr); COMP_CWORD=2; _bl; echo \${COMPREPLY[*]}
      fish -c 'source home/.deno/share/fish/vendor_completions.d/bl.fish; complete -C "bl he"; complete -C "bl help gr"' | cut -f1`;
    assertEquals(await succeeds(script), "help\ngrep\n".repeat(2));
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
      zpty -w shell 'fpath+=(home/.deno/share/zsh/site-functions); autoload compinit; compinit -uD; bl-eol bl() { echo "got $* end" }'
      zpty -w shell $'bl-eol --final-n\t--bom r\t\nbl eo\t--bom r\t\nbl he\tgr\t\nexit'
      zpty -r shell`,
    );
    assertMatch(
      await succeeds("zsh complete.zsh"),
      /got --final-newline --bom remove end[^]*got eol --bom remove end[^]*got help grep end/,
    );
    await succeeds("for file in home/.deno/share/zsh/site-functions/*; do zsh -n $file; done");
  });
});

Deno.test("what `deno task pack` builds", async (test) => {
  using user = await newUser();
  const { box, succeeds } = user;
  box.write("big", prose(50_000).repeat(4));
  await succeeds("(cd clone; deno task -q pack ../dist/byteline.tgz >/dev/null); rm -rf clone home/.deno");

  await test.step("the library's tarball holds the tools", async () => {
    const output = await succeeds(
      "tar -xzf dist/byteline.tgz; deno run -RWS package/tools/copybench.js --size 1M --runs 1 --buffers 64K --all",
    );
    assertMatch(output, /parallel 64 KiB/);
  });

  await test.step("the commands run with Node alone", async () => {
    const onlyNode = `mkdir -p node; for name in node npm npx; do ln -sf "$(command -v $name)" node/; done
      PATH=$PWD/global/bin:$PWD/node:/usr/bin:/bin; if command -v deno; then exit 1; fi; unset DENO_DIR`;
    const output = await succeeds(`${onlyNode}
      npm install --silent -g --prefix global ./dist/bl-*.tgz; ls global/bin | wc -l
      bl copybench --size 1M --runs 1 --buffers 64K --all 2>/dev/null | grep -c '^[= 0-9]* sendfile .*/s'
      npx -y ./dist/bl-*.tgz wc -l < big; bl-cat <(echo piped); bl-grep -c Name /proc/self/status
      bl-grep absent big || echo $?; bl-cat $'\\xff' 2>/dev/null || echo $?
      mkfifo fifo; bl-logger log < fifo & exec 3> fifo; echo line >&3
      until [ -s log ]; do sleep 0.1; done; kill $!; wait $! || echo $?
      bl help wc | grep -c '^Usage: wc'; bl gerp 2>&1 | grep -c "did you mean 'grep'" || true`);
    assertEquals(
      output,
      `${TOOL_NAMES.length + 1}\n1\n${box.text("big").split("\n").length - 1}\npiped\n1\n1\n2\n143\n1\n1\n`,
    );
  });

  await test.step("each tool runs as one file, alone in a folder or from a server", async () => {
    await using server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      ({ url }) =>
        new Response(box.text(`dist/single${new URL(url).pathname}`), {
          headers: { "content-type": "text/javascript" },
        }),
    );
    const alone = 'mkdir -p alone/$1; cp dist/single/$1.js alone/$1; deno run -q $2 alone/$1/$1.js "${@:3}"';
    const served = `deno run -q $2 http://127.0.0.1:${server.addr.port}/$1.js "\${@:3}"`;
    for (const way of [alone, served]) {
      const output = await succeeds(`export DENO_DIR=$PWD/empty-cache NO_PROXY=127.0.0.1; single() { ${way}; }
        for tool in ${TOOL_NAMES.join(" ")}; do single $tool -R --version; done | wc -l
        cmp <(single grep -R -j2 -n cat big) <(grep -n cat big)
        single cptest -RW --force big copy parallel >/dev/null; cmp big copy
        echo 'Привет, мир, как дела у тебя сегодня' | iconv -t cp1251 | single grep -R -o мир 2>/dev/null
        echo 日本 | single eol -R --to-encoding sjis | single wrap -R --encoding sjis -w 2`);
      assertEquals(output, `${TOOL_NAMES.length}\nмир\n日\n本\n`);
    }
  });
});

Deno.test("a Deno that is too old is told which one is needed, and that one runs the tools", async () => {
  using user = await newUser();
  const script = (version, args) => `cd clone; npx -y deno@${version} run -q --no-lock -RW ${args} 2>&1`;
  for (const version of ["2.2.15", "2.6.8"]) {
    assertMatch(
      await user.succeeds(`${script(version, "tools/wc.ts README.md")} || true`),
      /Deno 2\.7\.1 or later is needed/,
    );
  }
  assertEquals(
    await user.succeeds(`${script("2.7.1", "tools/setkey.ts --add a.env A 1")}; cat a.env`),
    "A=1\n",
  );
});

Deno.test("the README's first command downloads under 30 MB", async () => {
  using user = await newUser();
  const kibibytes = await user.succeeds(`export DENO_DIR=$PWD/empty-cache; cd clone
    deno task -q copybench --time 1 >/dev/null 2>&1; du -sk ../empty-cache/npm | cut -f1`);
  assertLess(Number(kibibytes) * 1024, 30e6);
});

Deno.test("every example in the README and the docs", async (test) => {
  using user = await newUser();
  const pages = [
    "README.md",
    ...user.box.list("clone/docs").filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
  ];
  // Other tests run the recipes and the script; CI runs the suite; and the benchmarks take far too long.
  const runnable = (text) => text.replace(/^.* task (test|bench)\b.*$/gm, "");
  for (const page of pages.filter((name) => !/recipes|scripts/.test(name))) {
    await test.step(page, async () => {
      const markdown = user.box.text(`clone/${page}`);
      await user.succeeds("cd clone; git clean -qfdx");
      for (const { language, text } of blocksOf(markdown)) {
        if (language === "sh") await user.succeeds(`cd clone; git clean -qfdx\n${runnable(text)}`);
        const script = /^\/\/ (\w+\.ts)\n/.exec(text)?.[1];
        if (script) user.box.write(`clone/${script}`, text);
        if (language === "console") await assertSession(user.box, text, `${user.prelude}; cd clone`);
      }
    });
  }
});
