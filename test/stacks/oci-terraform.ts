import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { parse } from 'protobufjs';
import { scratch, write } from '../support/files';
import { succeed } from '../support/process';

const parsedProto = {
  name: 'parsed-proto',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.proto$/ }, ({ path }) => ({
      contents: JSON.stringify(parse(readFileSync(path, 'utf8')).root.toJSON()),
      loader: 'json',
    })),
};

/** Real Terraform, with a stand-in for oracle/oci, on whichever files are put in its folder. */
export async function ociTerraform() {
  const [mirror, cwd] = [scratch(), scratch()];
  const platform = `${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}`;
  const outfile = join(mirror, 'registry.terraform.io/oracle/oci/7.0.0', platform, 'terraform-provider-oci_v7.0.0');
  await build({
    ...{ entryPoints: [join(__dirname, 'oci-stand-in.ts')], outfile, bundle: true, platform: 'node' },
    ...{ banner: { js: '#!/usr/bin/env node' }, plugins: [parsedProto], logLevel: 'error' },
  });
  chmodSync(outfile, 0o755);
  const terraform = async (...words) =>
    (await succeed('terraform', [...words.slice(0, 1), '-no-color', ...words.slice(1)], { cwd })).stdout;
  return {
    terraform,
    put: (files) => Object.entries(files).forEach(([name, content]) => write(cwd, name, content)),
    init: () => terraform('init', `-plugin-dir=${mirror}`),
  };
}
