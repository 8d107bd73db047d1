#!/bin/sh
# Installs whatever is missing, and opens the app in the browser.
case $0 in */*) cd "${0%/*}" || exit ;; esac

# The versions that are tested come first.
for python in python3.13 python3.12 python3.11 python3; do
  if "$python" -c "import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)" 2>/dev/null; then
    exec "$python" -m counter.system.first_start "$@"
  fi
done
echo "Python was not found. This program needs the 64-bit Python 3.11 or later.
Get it from https://www.python.org/downloads/ or your package manager, and start this file again.

Python tidak ditemukan. Program ini memerlukan Python 64-bit versi 3.11 atau yang lebih baru.
Unduh dari https://www.python.org/downloads/ atau pengelola paket Anda, lalu jalankan berkas ini lagi." >&2
exit 1
