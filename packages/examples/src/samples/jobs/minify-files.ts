// Minifies each script of a FOLDER with terser, into FOLDER-min.
import { minify } from 'terser';
import { parallelTransformAsync } from '@concrt/ppl';
import { fileArgument } from '../support/file-argument';
import { BAD_FILE, exampleFolder, filesIn, readText, writeInto } from '../support/folder-job';
import { quit } from '../support/quit';

const scriptFor = (n: number): string =>
  `// Script ${n}\nfunction scale${n}(value) {\n  const factor = ${n} * 2;\n  return value * factor;\n}\n`;

const source = fileArgument() ?? exampleFolder(80, (n) => [`script-${n}.js`, scriptFor(n)]);
const target = `${source}-min`;

async function minifyAll(): Promise<void> {
  const names = filesIn(source, /\.[cm]?js$/, 'JavaScript');
  const sizes = await parallelTransformAsync(names, async (name) => {
    const text = await readText(`${source}/${name}`);
    const { code = '' } = await minify(text).catch(({ line, message }) => {
      throw new Error(`${name}, line ${line}: ${message}`);
    });
    writeInto(target, name, code);
    return [text.length, code.length];
  });
  const [before, after] = sizes.reduce(([a, b], [c, d]) => [a + c, b + d]);
  console.log(`${names.length} files, from ${before} to ${after} characters, are in ${target}`);
}

minifyAll().catch((error: Error) => quit(error.message, BAD_FILE));
