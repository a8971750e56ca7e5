#!/bin/sh
# For file managers that run a script on a double click, but not a program.
exec "$(dirname "$(readlink -f "$0")")/dispatch-desk" "$@"
