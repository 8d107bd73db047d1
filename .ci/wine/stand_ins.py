"""Stands in for the functions at which Wine 8 aborts."""

import _winapi
import ctypes

del _winapi.CopyFile2  # shutil then copies by itself

# NumPy 2 calls these four of the C runtime. Each is overwritten with its few instructions.
RETURN = b"\xc3"
INSTRUCTIONS = {  # a float complex comes in rcx, a double complex at the address in rcx, and the result goes in xmm0
    "crealf": b"\x66\x0f\x6e\xc1",  # movd xmm0, ecx
    "cimagf": b"\x48\xc1\xe9\x20\x66\x0f\x6e\xc1",  # shr rcx, 32; movd xmm0, ecx
    "creal": b"\xf2\x0f\x10\x01",  # movsd xmm0, [rcx]
    "cimag": b"\xf2\x0f\x10\x41\x08",  # movsd xmm0, [rcx + 8]
}
THIS_PROCESS = ctypes.c_void_p(-1)

for name, instructions in INSTRUCTIONS.items():
    body = instructions + RETURN
    ctypes.windll.kernel32.WriteProcessMemory(THIS_PROCESS, ctypes.cdll.ucrtbase[name], body, len(body), None)
