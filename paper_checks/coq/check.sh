#!/bin/sh
# Compile the Coq files beside this script, replay them with coqchk, and fail unless every axiom is
# on the list below. An admitted lemma counts as an axiom, even if nothing uses it.
#
# The build starts afresh in a temporary directory, so it trusts no earlier one and leaves nothing
# behind. With --if-installed, a missing Coq is a skip and not a failure.
set -eu

# The first three are those of Coq's real numbers, and the last is the excluded middle.
allowed='Coq.Reals.ClassicalDedekindReals.sig_forall_dec
Coq.Reals.ClassicalDedekindReals.sig_not_dec
Coq.Logic.FunctionalExtensionality.functional_extensionality_dep
Coq.Logic.Classical_Prop.classic'

case "$*" in
    '') optional=no ;;
    --if-installed) optional=yes ;;
    *) echo "usage: $0 [--if-installed]" >&2; exit 2 ;;
esac

fail() {
    echo "FAILED: $1" >&2
    exit 1
}

missing() {
    advice="On Debian or Ubuntu: sudo apt install coq libcoq-coquelicot. Elsewhere: see docs/coq.md."
    if [ "$optional" = yes ]; then
        echo "SKIPPED: the Coq proofs were not checked, as $1. $advice"
        exit 0
    fi
    fail "$1. $advice"
}

# Coquelicot's own coercions raise the warning that is switched off here.
compile() {
    coqc -q -w -ambiguous-paths -R . Nlip "$1"
}

for tool in coqc coqdep coqchk; do
    command -v "$tool" > /dev/null || missing "$tool is not installed"
done

build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
trap 'exit 1' HUP INT TERM
cp "$(dirname "$0")"/*.v "$build"
cd "$build"

echo 'From Coquelicot Require Coquelicot.' > Installed.v
compile Installed.v > /dev/null || missing "Coq cannot load the library Coquelicot"
rm Installed.*

in_order=$(coqdep -R . Nlip -sort ./*.v) || fail "coqdep could not order the files."
for file in $in_order; do
    echo "coqc ${file#./}"
    compile "$file" || fail "${file#./} does not compile."
done

echo "coqchk: replaying these files and every library that they load"
if ! coqchk -silent -o -R . Nlip ./*.vo > summary 2>&1 || ! grep -q '^\* Axioms:' summary; then
    cat summary >&2
    fail "coqchk did not accept the proofs."
fi

# Under its headings, the summary names each axiom, and each definition that was made with one of
# Coq's checks switched off.
assumed=$(sed -n 's/^  *\([^ ]\)/\1/p' summary)
others=$(echo "$assumed" | grep -vxF "$allowed" || true)
[ -z "$others" ] || fail "admitted, or assumed without proof:
$others"

echo "PASSED: Statements.v is proved, and no lemma is admitted. The axioms are:"
echo "$assumed" | sed 's/^/    /'
