import { assert, assertEquals } from "@std/assert";
import { needs } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

const TRICKY = String.raw`a/**/b "/* \" */" '"' // one
int n = 1'000; /* two
lines */ u8R"x(/* )" 
// )x" FOOR"(" /* three */
/\
* four *\
/ c // five \
continued
#define M 1 /* six
*/ + 2
M __LINE__ '\'' // é
`;

Deno.test("stripping, listing and counting", async () => {
  using box = new Sandbox({ "a.cc": TRICKY });
  assertEquals((await box.output("comments", ["a.cc"])).split("\n"), [
    String.raw`a b "/* \" */" '"' `,
    "int n = 1'000; ",
    '  u8R"x(/* )" ',
    '// )x" FOOR"("  ',
    "",
    "",
    "  c ",
    "",
    "#define M 1  \\",
    "  + 2",
    String.raw`M __LINE__ '\'' `,
    "",
  ]);
  assertEquals(
    await box.output("comments", ["--only", "-n"], "#include <a//b>\nx /* a\r\nb */ // c"),
    "2\t/* a\nb */\n3\t// c\n",
  );
  assertEquals(await box.output("comments", ["--count"], "/* é */ x // 😀\n"), "11\n");
  await box.fails("comments", [], 1, /line 2: the comment is never closed/, "a\nb /* c\nd\n");
});

Deno.test(
  "gcc reads the same from real headers without their comments",
  needs("Linux", "gcc"),
  async () => {
    using box = new Sandbox({ "in/tricky.h": TRICKY });
    const { code, stdout, stderr } = await box.shell(String.raw`
    for name in $(cd /usr/include && ls *.h | head -n 60); do sed -E '/^\s*#\s*(include|error)/d' /usr/include/$name > in/$name; done
    cat in/*.h > all.c
    bl comments all.c > stripped.c
    # Without their includes, some conditions are errors to gcc, which it passes in both alike.
    tokens() { { gcc -E -P -dD -w -nostdinc -std=gnu2x - < $1 2>/dev/null || true; } | tr -s ' \t\n' '\n'; }
    cmp <(tokens all.c) <(tokens stripped.c) && cmp <(wc -l < all.c) <(wc -l < stripped.c) || exit 1
    kept() { gcc -E -P $1 -w -nostdinc -std=gnu2x - < stripped.c 2>/dev/null; }
    cmp <(kept -C) <(kept) && tokens all.c | wc -l`);
    assertEquals(code, 0, stdout + stderr);
    assert(Number(stdout) > 5000, stdout);
  },
);

Deno.test("an unterminated line does not run into the next file", async () => {
  using box = new Sandbox({ a: "#endif", b: "int b; // b", open: "/* a" });
  assertEquals(await box.output("comments", ["a", "b"]), "#endif\nint b; ");
  assertEquals(
    (await box.fails("comments", ["--only", "open", "b"], 1, /never closed/)).stdout,
    "/* a\n// b\n",
  );
});
