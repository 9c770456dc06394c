#!/bin/sh
# Stands in for jensen: the program $JENSEN_MPI, on JENSEN_RANKS ranks or else 3.
exec "$(dirname "$0")/launch.sh" "${JENSEN_RANKS:-3}" "$JENSEN_MPI" "$@"
