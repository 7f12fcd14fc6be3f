"""Set up conda-forge's Windows build of Python under Wine 8.

That Wine needs two repairs: a function that it lacks is supplied, and a module in which it aborts
is removed.
"""

import os
import subprocess

NEEDS = ("wine", "x86_64-w64-mingw32-gcc", "micromamba")

# Programs written in Rust, such as uv and Typst, want this function, which Wine 8 lacks.
_PROCESS_PRNG = """
#include <windows.h>
BOOLEAN WINAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE to, SIZE_T n) {
    return SystemFunction036(to, n);
}
"""


def path(unix):
    return "Z:" + str(unix).replace("/", "\\")


class Windows:
    def __init__(self, folder, python):
        home = folder / "python"
        self.python = home / "python.exe"
        for_linux = ("PYTHON", "PIP_FIND_LINKS")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(for_linux)}
        self.env = inherited | {
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=d;ucrtbase=n,b",
            "WINEPATH": f"{path(home)};{path(home / 'Library/bin')}",
        }
        self.run("reg", "add", r"HKCU\Software\Wine", "/v", "Version", "/d", "win10", "/f")
        dll = folder / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
        compiler = [NEEDS[1], "-shared", "-o", dll, "-x", "c", "-", "-ladvapi32"]
        subprocess.run(compiler, input=_PROCESS_PRNG, text=True, check=True)
        create = ["create", "--quiet", "--yes", "--platform=win-64", "--channel=conda-forge"]
        subprocess.run(["micromamba", *create, "--prefix", home, f"python={python}"], check=True)
        (home / "DLLs/_wmi.pyd").unlink(missing_ok=True)  # Wine 8 aborts in it

    def run(self, *command, cwd=None):
        """Return what a command prints, in the code page that Windows gives a pipe."""
        done = subprocess.run(
            ["wine", *command],
            cwd=cwd,
            env=self.env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=3000,
        )
        done.stdout, done.stderr = (
            s.decode("cp1252", "replace") for s in (done.stdout, done.stderr)
        )
        assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
        return done
