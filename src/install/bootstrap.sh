# Runs the script on standard input as root, one installer at a time. Argument: Node.js, by name or path.
# It is sent as one line, so every statement ends in a semicolon.
fail() { echo "$1" >&2; exit 1; };
[ "$(uname -s)" = Linux ] || fail "it runs $(uname -s), and only Linux is supported";
node=$(command -v "$1") && [ -x "$node" ] || fail "there is no $1 there; install Node.js 20.19 or later, or name it with nodeBinary";
"$node" -e 'var v = process.versions.node.split("."); process.exit(v[0] * 1000 + Number(v[1]) < 20019 ? 1 : 0)' </dev/null ||
  fail "$node is $("$node" --version </dev/null); install Node.js 20.19 or later";
command -v flock >/dev/null || fail "there is no flock there; install util-linux";
umask 077;
set -- flock --close /run/opctl-installer.lock "$node" -;
[ "$(id -u)" = 0 ] && exec "$@";
sudo -n true </dev/null || fail "$(id -un) is not root, and has no passwordless sudo";
exec sudo -n -- "$@";
