// The Debian package: the server, the command and a systemd unit.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inRoot } from "../demo/runner/paths.ts";

const PROGRAMS: string[] = ["paybybank-server", "paybybank"];
const SETTINGS = "etc/paybybank/environment";
/** Where each goes, and where it is in the checkout. */
const FILES: Record<string, string> = {
  DEBIAN: "scripts/debian",
  [SETTINGS]: "scripts/package/server/environment",
  "lib/systemd/system/paybybank.service": "scripts/package/server/paybybank.service",
  "usr/share/doc/paybybank": "docs",
  "usr/share/paybybank/Caddyfile": "scripts/package/server/Caddyfile",
};

function output(cwd: string, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, encoding: "utf8" }).trim();
}

/** The packages of the libraries that the programs link to, each with its oldest good version. */
function libraries(tempDir: string, programs: string[]): string {
  // dpkg-shlibdeps runs only in a source package.
  mkdirSync(join(tempDir, "debian"), { recursive: true });
  writeFileSync(join(tempDir, "debian", "control"), "");
  return output(tempDir, "dpkg-shlibdeps", "-O", ...programs).replace("shlibs:Depends=", "");
}

/** Builds it in `tempDir`, and gives its path there. */
export function buildDeb(programs: string, version: string, tempDir: string): string {
  const root = join(tempDir, "debian", "paybybank");
  const installed = (program: string): string => join(root, "usr", "bin", program);
  for (const [to, from] of Object.entries(FILES))
    cpSync(inRoot(from), join(root, to), { recursive: true });
  for (const program of PROGRAMS) cpSync(join(programs, program), installed(program));

  const architecture = output(root, "dpkg", "--print-architecture");
  const control = `Package: paybybank
Version: ${version}
Architecture: ${architecture}
Maintainer: The pay-by-bank maintainers <maintainers@pay-by-bank.invalid>
Installed-Size: ${Number.parseInt(output(root, "du", "-sk", "."), 10)}
Depends: adduser, ca-certificates, ${libraries(tempDir, PROGRAMS.map(installed))}
Suggests: caddy
Section: web
Priority: optional
Description: payments straight to a shop's bank account
 A Czech or Slovak e-shop shows its payer a QR code, and learns from its own
 bank that the money has come. This package holds the server, with the payment
 page and the staff's console inside it, and the paybybank command.
`;
  writeFileSync(join(root, "DEBIAN", "control"), control);
  // The builder's umask must not decide who can read them. The settings may come to hold secrets.
  output(root, "chmod", "-R", "u=rwX,go=rX", ".");
  chmodSync(join(root, SETTINGS), 0o600);

  const deb = join(tempDir, `paybybank_${version}_${architecture}.deb`);
  output(tempDir, "dpkg-deb", "--root-owner-group", "-Zgzip", "-z6", "--build", root, deb);
  return deb;
}
