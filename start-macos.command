#!/bin/sh
# Double-click this. Finder opens only files with this ending in a terminal.
exec /bin/sh "$(dirname "$0")/start-linux.sh" "$@"
