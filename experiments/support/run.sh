#!/bin/bash
# Runs one experiment: run.sh NAME SIZE BUILD WORK. WORK/NAME appears only once it is complete.
set -euo pipefail
name=$1
folder=$4/$name
rm -rf "$folder.part"
mkdir -p "$folder.part"

export LC_ALL=C SIZE=$2 ROOT=$PWD
JENSEN=$(realpath -m "$3/jensen")
PROGRAM=$(realpath -m "$3/experiments/bin/$name")
WORK=$(realpath "$4")
export JENSEN PROGRAM WORK

echo "  RUN $name" >&2
# Counted runs are slow on purpose, so the command's warnings of that are left out.
(cd "$folder.part" && : >claims && bash -euo pipefail -O inherit_errexit "$ROOT/experiments/$name.sh") 2>&1 |
    sed -u '/^jensen: note: this may take/d' >&2 || {
    echo "the experiment $name failed; what it wrote is in $folder.part" >&2
    exit 1
}
touch "$folder.part/claims"
rm -rf "$folder"
mv "$folder.part" "$folder"
[ "$SECONDS" -lt 5 ] || echo "  RAN $name in $SECONDS s" >&2
