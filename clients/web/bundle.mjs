// Usage: node bundle.mjs OUT.cc
// Makes one HTML file of src/ and writes it as a C++ array.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { argv } from "node:process";
import { build } from "esbuild";

const { outputFiles, metafile } = await build({
  entryPoints: ["src/main.ts", "src/page.css"],
  outdir: "unused",
  write: false,
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
  tsconfigRaw: { compilerOptions: { strict: true } },
});
const output = (ending) => outputFiles.find((file) => file.path.endsWith(ending)).text;

// The licences ask that their notices go with every copy, and a saved page is one.
function notices() {
  const used = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const folders = used.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  const packagesByText = new Map();
  for (const folder of [...new Set(folders)].sort()) {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file`);
    const text = readFileSync(`${folder}/${file}`, "utf8").replaceAll("--", "- -").trim();
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.split("modules/").pop()]);
  }
  return [...packagesByText].map(([text, names]) => `${names.join(", ")}:\n${text}`).join("\n\n");
}

const script = output(".js");
if (/<!--|<\/script/i.test(script)) throw new Error("the script cannot be put inside HTML");
const parts = {
  hash: createHash("sha256").update(script).digest("base64"),
  style: `<style>${output(".css")}</style>`,
  script: `<script>${script}</script>`,
  notices: `<!--\n${notices()}\n-->`,
};
const page = readFileSync("src/page.html", "utf8").replace(/{{(\w+)}}/g, (_, name) => parts[name]);
if (page.includes(')palemap"')) throw new Error("the page cannot be put inside a C++ string");

writeFileSync(
  argv[2],
  `namespace palemap::web {\nextern const char kBundle[] = R"palemap(${page})palemap";\n}\n`,
);
